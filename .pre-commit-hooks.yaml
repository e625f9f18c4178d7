- id: plumbline
  name: Check Tekton pipelines
  description: Checks every path of each Tekton pipeline in the repository.
  entry: plumbline check
  language: node
  files: \.(ya?ml|json)$
  # A change to a Task can break a pipeline in another file, so the whole repository is checked.
  pass_filenames: false
