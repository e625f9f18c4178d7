# The tests of --fetch start this registry and this proxy themselves, on loopback, with certificates of their own.
command -v docker-registry >/dev/null || install_packages docker-registry
install_packages tinyproxy-bin openssl
