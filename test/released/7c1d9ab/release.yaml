apiVersion: tekton.dev/v1
kind: Pipeline
metadata: {name: release}
spec:
  params: [{name: mode, default: fast}]
  tasks:
    - name: build
      when: [{input: $(params.mode), operator: in, values: [fast]}]
      taskRef:
        resolver: http
        params: [{name: url, value: "http://127.0.0.1:18731/build.yaml"}]
    - name: pin
      params: [{name: image, value: $(tasks.build.results.image)}]
      taskSpec:
        params: [{name: image}]
        steps: [{image: busybox, command: [echo, $(params.image)]}]
    - name: merge
      runAfter: [pin]
      taskSpec:
        steps: [{image: busybox, command: ["true"]}]
