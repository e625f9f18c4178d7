# Valid documents that use most of what is checked. The property tests mangle them.
apiVersion: tekton.dev/v1
kind: Pipeline
metadata: {name: release, labels: {team: web}}
spec:
  params:
    - {name: mode, enum: [fast, slow], default: fast}
    - {name: flags, type: array, default: [-v]}
    - {name: repo, type: object, properties: {url: {type: string}}, default: {url: here}}
  workspaces: [{name: source}, {name: cache, optional: true}]
  tasks:
    - name: build
      retries: 1
      timeout: 10m
      workspaces: [{name: src, workspace: source}, {name: cache}]
      params: [{name: flags, value: ["$(params.flags[*])"]}, {name: url, value: $(params.repo.url)}]
      taskSpec:
        params: [{name: flags, type: array}, {name: url}]
        results: [{name: image}, {name: lifted, value: $(steps.make.results.out)}]
        workspaces: [{name: src, mountPath: /src}, {name: cache}]
        volumes: [{name: scratch, emptyDir: {sizeLimit: 1Gi}}]
        stepTemplate: {image: alpine, env: [{name: URL, value: $(params.url)}]}
        sidecars: [{name: db, image: db, readinessProbe: {tcpSocket: {port: 5432}}}]
        steps:
          - name: make
            args: ["$(params.flags[*])"]
            results: [{name: out, type: object, properties: {key: {type: string}}}]
            script: printf a | tee $(results.image.path) $(step.results.out.path)
            volumeMounts: [{name: scratch, mountPath: /scratch}]
            workspaces: [{name: src}]
          - {name: clone, ref: {name: clone}, params: [{name: volume, value: scratch}]}
    - name: test
      runAfter: [build]
      onError: continue
      when: [{input: $(params.mode), operator: in, values: [slow]}, {cel: "'$(params.mode)' != ''"}]
      matrix:
        params: [{name: os, value: [linux, mac]}]
        include: [{name: extra, params: [{name: os, value: bsd}]}]
      taskRef: {resolver: git, params: [{name: pathInRepo, value: test.yaml}]}
    - name: wait
      taskRef: {apiVersion: example.com/v1, kind: Wait}
      params: [{name: reports, value: "$(tasks.test.results.report[*])"}]
    - name: child
      pipelineSpec:
        params: [{name: image, type: string}]
        tasks: [{name: push, taskRef: {name: push}}]
      params: [{name: image, value: $(tasks.build.results.image || "latest")}]
  finally:
    - name: notify
      taskRef: {name: notify, kind: Task}
      params: [{name: text, value: $(tasks.build.status) in $(context.pipelineRun.name)}]
  results: [{name: image, value: $(tasks.build.results.image)}]
---
apiVersion: tekton.dev/v1beta1
kind: PipelineRun
metadata: {generateName: nightly-}
spec:
  params: [{name: repo, value: {url: here}}, {name: flags, value: [-v]}]
  timeouts: {pipeline: 3h, tasks: 2h, finally: 10m}
  workspaces: [{name: source, persistentVolumeClaim: {claimName: source}}]
  podTemplate: {securityContext: {fsGroup: 1}, tolerations: [{key: ci}]}
  taskRunSpecs: [{pipelineTaskName: build, timeout: 90m, stepOverrides: [{name: make, resources: {limits: {cpu: 1}}}]}]
  pipelineSpec:
    tasks:
      - name: build
        params: [{name: target, value: all}]
        workspaces: [{name: src, workspace: source}]
        taskSpec:
          params: [{name: jobs, default: "2"}]
          steps:
            - {name: make, image: alpine, args: [$(params.repo.url), "$(params.flags[*])", $(params.target)]}
      - {name: test, taskRef: {name: test}, params: [{name: of, value: $(params.target) $(params.jobs)}]}
---
apiVersion: tekton.dev/v1
kind: TaskRun
metadata: {name: once}
spec:
  params: [{name: word, value: hello}]
  status: TaskRunCancelled
  statusMessage: stopped
  debug: {breakpoints: {onFailure: enabled, beforeSteps: [say]}}
  taskSpec:
    steps: [{name: say, image: alpine, command: [echo, $(params.word)]}]
---
apiVersion: tekton.dev/v1beta1
kind: StepAction
metadata: {name: clone}
spec:
  image: git
  params: [{name: volume}]
  results: [{name: commit}]
  script: git rev-parse HEAD > $(step.results.commit.path)
  volumeMounts: [{name: $(params.volume), mountPath: /work}]
