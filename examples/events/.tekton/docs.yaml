apiVersion: tekton.dev/v1
kind: PipelineRun
metadata:
  name: docs
  annotations:
    pipelinesascode.tekton.dev/on-event: "[pull_request]"
    pipelinesascode.tekton.dev/on-target-branch: "[main]"
    pipelinesascode.tekton.dev/on-path-change: "[docs/***]"
spec:
  pipelineSpec:
    tasks:
      - name: publish
        taskSpec:
          steps: [{image: busybox, script: echo publishing}]
