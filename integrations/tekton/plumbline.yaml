apiVersion: tekton.dev/v1
kind: Task
metadata:
  name: plumbline
spec:
  description: Runs Plumbline on the Tekton files in a workspace, and fails if it finds an error.
  params:
    - name: image
      description: The image that you built from Plumbline's Containerfile.
    - name: args
      description: The command and its flags.
      type: array
      default: [check]
  workspaces:
    - name: source
      readOnly: true
  steps:
    - name: plumbline
      image: $(params.image)
      workingDir: $(workspaces.source.path)
      command: [plumbline]
      args: ['$(params.args[*])']
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
