# The completion scripts are tested in the shells that they are for.
install_packages zsh fish
