apiVersion: tekton.dev/v1
kind: Pipeline
metadata: {name: sign}
spec:
  tasks:
    - name: build
      taskSpec:
        results: [{name: image}]
        steps: [{image: busybox, command: [make]}]
    - name: sign
      taskSpec:
        stepTemplate:
          env: [{name: IMAGE, value: $(tasks.build.results.image)}]
        steps: [{image: busybox, command: [sign]}]
