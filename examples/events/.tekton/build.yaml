apiVersion: tekton.dev/v1
kind: PipelineRun
metadata:
  name: build
  annotations:
    pipelinesascode.tekton.dev/on-cel-expression: |
      event == "pull_request" && files.all.exists(path, !path.startsWith("docs/"))
spec:
  pipelineSpec:
    tasks:
      - name: compile
        taskSpec:
          steps: [{image: busybox, script: echo compiling}]
