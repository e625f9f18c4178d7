# Written by plumbline test --generate. It expects what the pipeline did then, right or wrong: read it once.

version: 1
files:
  - release.yaml
pipeline: release
tests:
  - name: the defaults
    expect:
      reason: Succeeded
      tasks:
        build: Succeeded
        pin: Succeeded
        merge: Succeeded
  - name: mode is other
    params:
      mode: other
    expect:
      reason: Completed
      tasks:
        build: {state: Skipped, skipReason: When Expressions evaluated to false}
        pin: {state: Skipped, skipReason: Results were missing}
        merge: {state: Skipped, skipReason: Parent Tasks were skipped}
