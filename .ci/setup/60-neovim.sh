# A test drives the language server from a real editor.
command -v nvim >/dev/null || install_packages neovim
