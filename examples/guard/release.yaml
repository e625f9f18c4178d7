# A guard going wrong. Only "bundle" is guarded, yet a slow release is never merged, and the run still ends well.
#   plumbline simulate examples/guard/release.yaml -p mode=slow
apiVersion: tekton.dev/v1
kind: Pipeline
metadata:
  name: release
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
