files: [preview.yaml]
tests:
  - name: a pull request gets a preview
    expect: {reason: Succeeded}
  - name: a push skips the whole branch
    params: {event: push}
    expect:
      tasks:
        unit-tests: Succeeded
        smoke-test: {skipReason: Parent Tasks were skipped}
        announce: Skipped
invariants:
  - name: only a preview that answers is announced
    if: {announce: ran}
    then: {deploy-preview: Succeeded, smoke-test: Succeeded}
