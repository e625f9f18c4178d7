import { applyEdits } from '../../src/core/text/text-edits.ts';
import { projectOf } from './findings.ts';

export const CURSOR = '‸';

export const TASK = `apiVersion: tekton.dev/v1
kind: Task
metadata:
  name: build
spec:
  params:
    - {name: flags, type: array, default: [-v]}
    - name: url
      description: Where the *source* is.
    - {name: mode, default: fast, enum: [fast, slow]}
  workspaces: [{name: source}]
  results: [{name: image}, {name: tags, type: array}]
  steps:
    - name: compile
      image: golang
      workingDir: $(workspaces.source.path)
      script: |
        git clone $(params.url) .
        printf app > $(results.image.path)
        printf '[]' > /tekton/results/tags
`;

export const PIPELINE = `apiVersion: tekton.dev/v1
kind: Pipeline
metadata:
  name: release
spec:
  params:
    - name: url
    - {name: publish, default: "yes"}
  workspaces: [{name: source}]
  tasks:
    - name: make
      when:
        - {input: $(params.publish), operator: in, values: ["yes"]}
      taskRef: {name: build}
      params:
        - name: url
          value: $(params.url)
      workspaces:
        - name: source
    - name: push
      params:
        - name: image
          value: $(tasks.make.results.image)
      taskSpec:
        steps:
          - image: busybox
            script: echo $(params.image) $(params.url)
        params: [{name: image}]
    - name: announce
      runAfter: [push]
      taskSpec:
        steps: [{image: busybox}]
  finally:
    - name: report
      params: [{name: how, value: $(tasks.make.status)}]
      taskSpec:
        steps: [{image: busybox, args: [$(params.how)]}]
        params: [{name: how}]
`;

export const RUN = `apiVersion: tekton.dev/v1
kind: PipelineRun
metadata: {name: nightly}
spec:
  pipelineRef: {name: release}
  params: [{name: url, value: origin}]
  workspaces: [{name: source, volumeClaimTemplate: {}}]
  taskRunSpecs: [{pipelineTaskName: make}]
`;

export const FILES = { 'task.yaml': TASK, 'pipeline.yaml': PIPELINE, 'run.yaml': RUN };

/** `marked` is a piece of one file with the cursor in it. With `typed`, that text takes the piece's place, and has the cursor. */
export function editing(path, marked, typed = marked, files = FILES) {
  const piece = marked.replace(CURSOR, '');
  if (!files[path].includes(piece)) throw new Error(`${path} has no ${piece}`);
  const text = files[path].replace(piece, () => typed);
  const texts = { ...files, [path]: text.replace(CURSOR, '') };
  const project = projectOf(texts);
  return { project, texts, file: project.fileAt(path), offset: text.indexOf(CURSOR), snapshot: project.snapshot() };
}

export const edited = (texts, edits) =>
  Object.fromEntries(
    Object.entries(texts).map(([path, text]) => [
      path,
      applyEdits(
        text,
        edits.filter(({ file }) => file.path === path),
      ),
    ]),
  );
