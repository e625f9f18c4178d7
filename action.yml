name: Plumbline
description: Check every path of your Tekton pipelines, with no cluster.
inputs:
  args:
    description: The command and its flags, separated by white space. Quotes and variables have no meaning here.
    default: check --format github
  working-directory:
    description: The folder to run it in.
    default: .
runs:
  using: composite
  steps:
    - name: Build Plumbline
      shell: bash
      run: cd "$GITHUB_ACTION_PATH" && { [ -e dist/plumbline.cjs ] || npm ci --include=dev --no-audit --no-fund --loglevel error; }
    - name: Run Plumbline
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        ARGS: ${{ inputs.args }}
      run: set -o noglob && node "$GITHUB_ACTION_PATH/dist/plumbline.cjs" $ARGS
