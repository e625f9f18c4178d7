# One guard skips a whole branch. In stock Tekton "smoke-test" and "announce" would run with no preview to visit.
#   plumbline simulate examples/skip-branch/preview.yaml -p event=push
apiVersion: tekton.dev/v1
kind: Pipeline
metadata:
  name: preview
spec:
  params:
    - name: event
      default: pull-request
  tasks:
    - name: unit-tests
      taskSpec:
        steps:
          - image: busybox
            script: echo "all tests pass"
    - name: deploy-preview
      runAfter: [unit-tests]
      when:
        - input: $(params.event)
          operator: in
          values: [pull-request]
      whenSkipped: skipBranch
      taskSpec:
        steps:
          - image: busybox
            script: echo "deploying a preview"
    - name: smoke-test
      runAfter: [deploy-preview]
      taskSpec:
        steps:
          - image: busybox
            script: echo "the preview answers"
    - name: announce
      runAfter: [smoke-test]
      taskSpec:
        steps:
          - image: busybox
            script: echo "the preview is ready"
