#!/usr/bin/env bash
# Makes the image that the tests run in from this machine's own programs, so no registry is needed. Prints its name.
set -euo pipefail

# With "base", it has git and what the executable needs in place of bash and jq, as a base for the Containerfile.
programs=(busybox bash jq)
[ "${1:-test}" != base ] || programs=(busybox git)
image="localhost/plumbline-${1:-test}:$(cksum <"$0" | cut -d' ' -f1)"
if ! podman image exists "$image"; then
  root=$(mktemp -d)
  trap 'rm -rf "$root"' EXIT
  chmod 755 "$root"
  mkdir -p "$root"/{usr/bin,etc,root,tmp,var/tmp}
  chmod 1777 "$root/tmp" "$root/var/tmp"
  ln -s usr/bin "$root/bin"
  echo 'root:x:0:0:root:/root:/bin/sh' >"$root/etc/passwd"
  echo 'root:x:0:' >"$root/etc/group"

  for name in "${programs[@]}"; do
    program=$(PATH=/usr/bin:/bin command -v "$name")
    cp "$program" "$root/usr/bin/"
    for library in $(ldd "$program" 2>/dev/null | grep -o '/[^ ]*' || true); do
      cp --parents --dereference "$library" "$root"
    done
  done
  if [ "${1:-test}" = base ]; then
    for library in $(ldd dist/plumbline | grep -o '/[^ ]*'); do cp --parents --dereference "$library" "$root"; done
  fi
  for applet in $("$root/usr/bin/busybox" --list); do
    [ -e "$root/usr/bin/$applet" ] || ln -s busybox "$root/usr/bin/$applet"
  done

  # As in the official bash image, args with no command are a command, or else options of bash.
  printf '%s\n' '#!/bin/sh' 'case "$1" in -*) set -- bash "$@" ;; esac' 'exec "$@"' >"$root/usr/bin/entrypoint"
  chmod 755 "$root/usr/bin/entrypoint"

  tar -C "$root" --owner=0 --group=0 -c . |
    podman import --quiet --change 'ENV PATH=/usr/bin' --change 'ENTRYPOINT ["entrypoint"]' --change 'CMD ["sh"]' \
      - "$image" >/dev/null
fi
echo "$image"
