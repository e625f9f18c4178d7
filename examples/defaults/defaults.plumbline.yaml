files: [last-image.yaml, either-build.yaml, early-exit.yaml]
tests:
  - name: a change deploys the new image
    pipeline: last-image
    tasks: {build: {results: {image: "shop:2.4.1"}}}
    expect: {tasks: {deploy: {runs: [{params: {image: "shop:2.4.1"}}]}}}
  - name: no change deploys the last image
    pipeline: last-image
    params: {source-changed: "false"}
    expect: {tasks: {build: Skipped, deploy: {runs: [{params: {image: "shop:latest"}}]}}}
  - name: the team's build is published
    pipeline: either-build
    tasks: {trusted-build: {results: {image: signed}}}
    expect: {tasks: {publish: {runs: [{params: {image: signed}}]}}}
  - name: a fork's build is published
    pipeline: either-build
    params: {origin: fork}
    tasks: {sandboxed-build: {results: {image: unsigned}}}
    expect: {tasks: {publish: {runs: [{params: {image: unsigned}}]}}}
  - name: a scan that exits early still has a verdict
    pipeline: early-exit
    tasks: {scan: {results: {verdict: null}}}
    expect: {reason: Succeeded, results: {verdict: nothing-to-scan}}
invariants:
  - name: exactly one build runs
    pipeline: either-build
    always: {oneOf: {trusted-build: ran, sandboxed-build: ran}}
  - name: a run that ends well has published something
    pipeline: either-build
    if: {runStatus: Succeeded}
    then: {hasResult: published}
