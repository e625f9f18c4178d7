# Deploy the last image when the build is skipped. Without the default, "deploy" would be skipped too.
#   plumbline simulate examples/defaults/last-image.yaml -p source-changed=false
apiVersion: tekton.dev/v1
kind: Pipeline
metadata:
  name: last-image
spec:
  params:
    - name: source-changed
      default: "true"
  tasks:
    - name: build
      when:
        - input: $(params.source-changed)
          operator: in
          values: ["true"]
      taskSpec:
        results:
          - name: image
        steps:
          - image: busybox
            script: printf shop:2.4.1 > "$(results.image.path)"
    - name: deploy
      params:
        - name: image
          value: $(tasks.build.results.image || "shop:latest")
      taskSpec:
        params:
          - name: image
        results:
          - name: deployed
        steps:
          - image: busybox
            script: printf '%s' "$(params.image)" | tee "$(results.deployed.path)"
  results:
    - name: deployed
      value: $(tasks.deploy.results.deployed)
