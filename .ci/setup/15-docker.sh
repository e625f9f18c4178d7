# The tests of `run` also use a Docker daemon of their own, which has no network, as an ordinary user.
install_packages docker.io
if [ "$(id -u)" -eq 0 ]; then
  docker_home=$(mktemp -d)
  chmod 755 "$docker_home"
  echo '{}' >"$docker_home/daemon.json"
  export PLUMBLINE_TEST_DOCKER="unix://$docker_home/socket"
  unshare --net --mount /usr/sbin/dockerd --config-file "$docker_home/daemon.json" --host "$PLUMBLINE_TEST_DOCKER" \
    --group nogroup --data-root "$docker_home/data" --exec-root "$docker_home/run" --pidfile "$docker_home/pid" \
    --iptables=false --bridge=none --storage-driver=vfs >"$docker_home/log" 2>&1 &
  docker_daemon=$!
  trap 'kill "$docker_daemon"; wait "$docker_daemon" || true; rm -rf "$docker_home"' EXIT
  for _ in $(seq 120); do
    docker --host "$PLUMBLINE_TEST_DOCKER" info >/dev/null 2>&1 && break
    sleep 0.5
  done
  podman save --quiet "$(scripts/build-test-image.sh)" | docker --host "$PLUMBLINE_TEST_DOCKER" load --quiet ||
    { cat "$docker_home/log" >&2; exit 1; }
fi
