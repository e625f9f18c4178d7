# The tests of --fetch start this registry themselves, on loopback.
command -v docker-registry >/dev/null || install_packages docker-registry
