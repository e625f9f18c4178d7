# .ci/check-recipes installs the hook with the real pre-commit.
install_packages pre-commit
