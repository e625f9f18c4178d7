# A check that exits early without its result. The Task's default stands in; stock Tekton would fail the run.
#   plumbline simulate examples/defaults/early-exit.yaml --unwritten scan.verdict
apiVersion: tekton.dev/v1
kind: Pipeline
metadata:
  name: early-exit
spec:
  params:
    - name: lockfile
      default: ""
  tasks:
    - name: scan
      params:
        - name: lockfile
          value: $(params.lockfile)
      taskSpec:
        params:
          - name: lockfile
        results:
          - name: verdict
            default: nothing-to-scan
        steps:
          - image: busybox
            env:
              - name: LOCKFILE
                value: $(params.lockfile)
            script: |
              if [ -z "$LOCKFILE" ]; then
                exit 0
              fi
              printf clean > "$(results.verdict.path)"
    - name: comment
      params:
        - name: verdict
          value: $(tasks.scan.results.verdict)
      taskSpec:
        params:
          - name: verdict
        steps:
          - image: busybox
            script: echo "the scan says $(params.verdict)"
  results:
    - name: verdict
      value: $(tasks.scan.results.verdict)
