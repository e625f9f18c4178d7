apiVersion: tekton.dev/v1
kind: Pipeline
metadata:
  name: incident
spec:
  tasks:
    - name: probe
      taskSpec:
        results:
          - name: changed
        steps:
          - name: probe
            image: busybox
            script: |
              echo yes >"$(results.changed.path)"
    - name: build
      when:
        - input: $(tasks.probe.results.changed)
          operator: in
          values: ["yes"]
      taskSpec:
        results:
          - name: image
        steps:
          - name: build
            image: busybox
            script: |
              printf %s app:1 >"$(results.image.path)"
    - name: deploy
      params:
        - name: image
          value: $(tasks.build.results.image)
      taskSpec:
        params:
          - name: image
        steps:
          - name: deploy
            image: busybox
            command: [echo, $(params.image)]
