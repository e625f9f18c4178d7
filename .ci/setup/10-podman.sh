# The tests of `run` start real containers, from an image that is built here.
install_packages podman runc catatonit busybox-static jq
export CONTAINERS_CONF="$PWD/test/support/containers.conf"
scripts/build-test-image.sh
# So that a Podman which cannot start containers fails those tests, and does not skip them.
export PLUMBLINE_REQUIRE_PODMAN=1
