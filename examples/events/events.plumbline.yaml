tests:
  - name: a change to the docs starts no build
    event: {type: pull_request, branch: main, changed: [docs/intro.md]}
    expect: {starts: [docs]}
  - name: a change to the code is built
    event: {type: pull_request, branch: main, changed: [main.go]}
    expect:
      runs:
        - {name: docs, matched: false}
        - {name: build, outcome: {tasks: {compile: Succeeded}}}
