# The tests of --render run the real Helm, kustomize and kubectl, which Debian 12 lacks or has too old. Its yq is another
# program than the one that most steps use.
programs="${XDG_CACHE_HOME:-$HOME/.cache}/plumbline-ci/programs"
export PATH="$programs/bin:$PATH"
if ! { command -v helm && command -v kustomize && command -v kubectl && yq --version | grep mikefarah; } >/dev/null 2>&1; then
  if command -v micromamba >/dev/null; then
    micromamba create -y -q -p "$programs" -c conda-forge kubernetes-helm kustomize kubernetes-client go-yq
  else
    echo "Install micromamba, or else helm, kustomize, kubectl and Mike Farah's yq." >&2
    exit 1
  fi
fi
