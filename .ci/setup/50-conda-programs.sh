# The tests of --render run the real Helm, kustomize and kubectl, which Debian 12 lacks or has too old.
programs="${XDG_CACHE_HOME:-$HOME/.cache}/plumbline-ci/programs"
export PATH="$PATH:$programs/bin"
if ! { command -v helm && command -v kustomize && command -v kubectl; } >/dev/null; then
  if command -v micromamba >/dev/null; then
    micromamba create -y -q -p "$programs" -c conda-forge kubernetes-helm kustomize kubernetes-client
  else
    echo "Install micromamba, or else helm, kustomize and kubectl." >&2
    exit 1
  fi
fi
