apiVersion: tekton.dev/v1
kind: Pipeline
metadata: {name: report}
spec:
  tasks:
    - name: build
      taskSpec:
        results: [{name: image}]
        steps: [{image: busybox, command: [make]}]
  finally:
    - name: in-baseline
      taskSpec:
        steps: [{image: busybox, command: [echo, $(tasks.build.results.image)]}]
    # plumbline-ignore: flow/finally-skipped nothing to tell then
    - name: ignored
      taskSpec:
        steps: [{image: busybox, command: [echo, $(tasks.build.results.image)]}]
