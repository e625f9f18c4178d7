# The HTML page is tested in a real browser, and the DOT output with Graphviz.
install_packages chromium fonts-liberation graphviz
