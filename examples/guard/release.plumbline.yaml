files: [release.yaml, release-mended.yaml]
pipeline: release-mended
tests:
  - name: a fast release is bundled, pinned and merged
    tasks: {bundle: {results: {path: app.tar}}}
    expect:
      reason: Succeeded
      tasks:
        pin: {runs: [{params: {bundle: app.tar}}]}
        merge: Succeeded
  - name: a slow release is merged with no bundle
    params: {mode: slow}
    expect:
      reason: Completed
      tasks: {bundle: Skipped, pin: Skipped, merge: Succeeded}
invariants:
  - name: a run that ends well is merged
    if: {runStatus: Succeeded}
    then: {merge: Succeeded}
  - name: nothing is merged untested
    if: {merge: ran}
    then: {test: Succeeded}
