# The mend: "pin" has the guard of the task that it reads. A false guard ends a cascade, so "merge" always runs.
#   plumbline diff examples/guard/release.yaml examples/guard/release-mended.yaml
apiVersion: tekton.dev/v1
kind: Pipeline
metadata:
  name: release-mended
spec:
  params:
    - name: mode
      default: fast
  tasks:
    - name: test
      taskSpec:
        steps:
          - image: busybox
            script: echo "all tests pass"
    - name: bundle
      runAfter: [test]
      when:
        - input: $(params.mode)
          operator: in
          values: [fast]
      taskSpec:
        results:
          - name: path
        steps:
          - image: busybox
            script: printf bundle.tar > "$(results.path.path)"
    - name: pin
      when:
        - input: $(params.mode)
          operator: in
          values: [fast]
      params:
        - name: bundle
          value: $(tasks.bundle.results.path)
      taskSpec:
        params:
          - name: bundle
        steps:
          - image: busybox
            script: echo "pinning $(params.bundle)"
    - name: merge
      runAfter: [pin]
      taskSpec:
        steps:
          - image: busybox
            script: echo "merging"
  finally:
    - name: report
      params:
        - name: status
          value: $(tasks.status)
      taskSpec:
        params:
          - name: status
        steps:
          - image: busybox
            script: echo "the release ended as $(params.status)"
