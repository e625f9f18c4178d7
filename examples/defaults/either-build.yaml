# Publish the image of whichever of two exclusive builds ran. In stock Tekton a task that reads both never runs.
#   plumbline simulate examples/defaults/either-build.yaml -p origin=fork
apiVersion: tekton.dev/v1
kind: Pipeline
metadata:
  name: either-build
spec:
  params:
    - name: origin
      default: team
  tasks:
    - name: trusted-build
      when:
        - input: $(params.origin)
          operator: in
          values: [team]
      taskSpec:
        results:
          - name: image
        steps:
          - image: busybox
            script: printf shop:signed > "$(results.image.path)"
    - name: sandboxed-build
      when:
        - input: $(params.origin)
          operator: notin
          values: [team]
      taskSpec:
        results:
          - name: image
        steps:
          - image: busybox
            script: printf shop:unsigned > "$(results.image.path)"
    - name: publish
      params:
        - name: image
          value: $(tasks.trusted-build.results.image || tasks.sandboxed-build.results.image)
      taskSpec:
        params:
          - name: image
        results:
          - name: published
        steps:
          - image: busybox
            script: printf '%s' "$(params.image)" | tee "$(results.published.path)"
  results:
    - name: published
      value: $(tasks.publish.results.published)
