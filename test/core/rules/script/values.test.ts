import { execFileSync, spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { fixFiles } from '../../../../src/core/rules/fixes.ts';
import { levelsOn, projectOf } from '../../../support/findings.ts';
import { isIn, out, pipeline, resource, task } from '../../../support/pipelines.ts';

const stepOf = (step) => ({ image: 'busybox', ...(typeof step === 'string' ? { script: step } : step) });
const taskWith = (step, param = {}) =>
  resource('Task', 'demo', { params: [{ name: 'x', ...param }], results: [{ name: 'out' }], steps: [stepOf(step)] });
const action = (spec) => resource('StepAction', 'act', { image: 'busybox', ...spec }).replace('/v1', '/v1beta1');
const calling = (value) =>
  pipeline({ tasks: [{ name: 'call', taskRef: { name: 'demo' }, params: [{ name: 'x', value }] }] });
const together = (...documents) => documents.join('---\n');
const OUT = '$(results.out.path)';
const JSON_TEXT = '{"a": "b c"}';

describe('script/pasted-param', () => {
  const found = (text) => levelsOn(text, 'script/pasted-param').map((each) => each.split(' ')[0]);

  test.each(
    Object.entries({
      'JSON as a default': taskWith('send "$(params.x)"', { default: JSON_TEXT }),
      "a caller's apostrophe": together(taskWith("send '$(params.x)'"), calling("it's done")),
      'spaces in a bare assignment': taskWith('NAME=$(params.x)\nsend "$NAME"', { default: 'two words' }),
      'a command with apostrophes, in single quotes': taskWith("send '$(params.x)'", { default: "$(date +'%F %T')" }),
      'a use as JSON': taskWith('echo "$(params.x)" | jq .a'),
      'a use as JSON, through printf': taskWith(`printf '%s\\n' "$(params.x)" | jq .a`),
      'a JSON body': taskWith('curl -H "Content-Type: application/json" -d "$(params.x)" url'),
      'a patch': taskWith('kubectl patch deployment a -p "$(params.x)"'),
      'a JSON file': taskWith('echo "$(params.x)" > settings.json'),
      'a message within JSON': taskWith(`curl --data '{"text":"$(params.message)"}' url`, { name: 'message' }),
      'a title within a commit message': taskWith('git commit -am "ci: $(params.pr-title)"', { name: 'pr-title' }),
      'python -c': taskWith({ command: ['python3', '-c'], args: ['print("$(params.x)")'] }, { default: JSON_TEXT }),
      'a variable of Python': taskWith('#!/usr/bin/env python3\nraw = "$(params.x)"\njson.loads(raw)'),
      'sh -c': taskWith({ command: ['sh', '-c'], args: ['git commit -m "$(params.x)"'] }),
      Python: taskWith('#!/usr/bin/env python3\nimport json\nprint(json.loads("$(params.x)"))'),
      "a producer's commit message": pipeline({
        tasks: [task('log', { script: `git log -1 --format=%s > ${OUT}` })],
        finally: [task('tell', { params: { x: out('log') }, script: 'send "$(params.x)"' })],
      }),
    }),
  )('reports %s', (_, text) => {
    expect(found(text)).toEqual(['warning']);
  });

  test.each(
    Object.entries({
      'a param that nothing is known of': taskWith('send "$(params.x)"'),
      'a tag that is its own message': taskWith('git tag -a "$(params.x)" -m "$(params.x)"'),
      'a version as a title': taskWith('gh release create v1 --title "$(params.version)"', { name: 'version' }),
      'a name within JSON': taskWith(`curl --data '{"text":"$(params.image)"}' url`, { name: 'image' }),
      'a name within a commit message': taskWith('git commit -m "ci: $(params.context)"', { name: 'context' }),
      'a number for jq': taskWith('jq -n --argjson n $(params.x) .'),
      'a command in a default': taskWith('send "$(params.x)"', { default: '$(date +"%F")' }),
      'JSON that is encoded': pipeline({
        tasks: [task('make', { script: `jq -c . a.json | base64 -w0 > ${OUT}` })],
        finally: [task('tell', { params: { x: out('make') }, script: 'send "$(params.x)"' })],
      }),
      'JSON within single quotes': taskWith("send '$(params.x)'", { default: JSON_TEXT }),
      'several arguments': taskWith('send $(params.x)', { default: '--to "a b" --fast' }),
      'a whole command': taskWith('$(params.x)', { default: 'echo "a b"' }),
      'a line of the log': taskWith('echo "got $(params.x)"', { default: JSON_TEXT }),
      'a here-document': taskWith("cat > a.json <<'END'\n$(params.x)\nEND", { default: JSON_TEXT }),
      'an argument with no shell': taskWith({ command: ['send'], args: ['$(params.x)'] }, { default: JSON_TEXT }),
      'a switch that is parsed as JSON': taskWith('#!/usr/bin/env python3\nimport json\njson.loads("$(params.x)")', {
        default: 'true',
      }),
    }),
  )('accepts %s', (_, text) => {
    expect(found(text)).toEqual([]);
  });

  test.each([
    'printf %s "$(params.x)" | cat\n',
    'A=$(params.x)\nprintf %s "$A" | cat\n',
    'printf %s $(params.x) | cat\n',
  ])('after --fix, a real shell gets the value whole in %j', (script) => {
    const project = projectOf({ 'demo.yaml': taskWith(script, { default: JSON_TEXT }) });
    const [{ text }] = fixFiles(project.check().findings, project.snapshot().files);
    const [step] = parse(text).spec.steps;
    expect(step.env).toEqual([{ name: 'PARAM_X', value: '$(params.x)' }]);
    expect(execFileSync('/bin/sh', ['-c', step.script], { env: { PARAM_X: JSON_TEXT }, encoding: 'utf8' })).toBe(
      JSON_TEXT,
    );
  });

  test('a value that counts on the shell gets no fix', () => {
    const { findings } = projectOf({
      'demo.yaml': taskWith('send "$(params.x)"\n', { default: '{"a": "$HOME"}' }),
    }).check();
    expect(findings.map(({ rule, fix }) => [rule, fix])).toEqual([['script/pasted-param', undefined]]);
  });
});

describe('script/large-result', () => {
  const found = (text, featureFlags?) => levelsOn(text, 'script/large-result', { featureFlags });

  test.each(
    Object.entries({
      'a body': taskWith(`curl -s https://example.com/a -o ${OUT}`),
      'a listing through a variable': taskWith(`FILES=$(git diff --name-only HEAD~1)\nprintf %s "$FILES" > ${OUT}`),
      'a log through a file': taskWith(`kubectl logs pod/a > /tmp/a\ncat /tmp/a > ${OUT}`),
      stdoutConfig: taskWith({
        command: ['kubectl'],
        args: ['get', 'pods', '-o', 'yaml'],
        stdoutConfig: { path: OUT },
      }),
      'a body, through a file in the folder of the image': taskWith(`curl -so body url\ncat body > ${OUT}`),
      "a scanner's report": taskWith(`trivy image -f json --output ${OUT} example.com/a`),
      "a linter's report": taskWith(`npx eslint . > ${OUT} || true`),
      'the JSON of a latest release': taskWith(`curl -s https://example.com/repos/a/b/releases/latest > ${OUT}`),
      'a cut that is too long': taskWith(`kubectl logs a | tail -c 10000 > ${OUT}`),
      'a log that is encoded': taskWith(`kubectl logs a | base64 -w0 > ${OUT}`),
      'a StepAction': action({ results: [{ name: 'out' }], script: 'find . -type f > $(step.results.out.path)' }),
    }),
  )('reports %s', (_, text) => {
    expect(found(text)).toEqual(['warning']);
  });

  test.each([
    `curl -s https://example.com/a | jq -r .id > ${OUT}`,
    `curl -s -o /dev/null -w '%{http_code}' https://example.com/a > ${OUT}`,
    `git log -1 --format=%H > ${OUT}`,
    `go test ./... > test.log\nprintf ok > ${OUT}`,
    `ls | wc -l > ${OUT}`,
    `curl -Ls https://example.com/release/stable.txt > ${OUT}`,
    `curl -s url | sed 's/.*"id":\\([0-9]*\\).*/\\1/' > ${OUT}`,
    `git log --format=%H HEAD~1..HEAD > ${OUT}`,
    `kubectl logs a | tail -c 4000 > ${OUT}`,
    `trivy --version > ${OUT}`,
  ])('accepts %j', (script) => {
    expect(found(taskWith(script))).toEqual([]);
  });

  test.each([
    ['ls dist', 'out', 'info'],
    ['ls dist', 'files', 'warning'],
    ['ls -l dist', 'out', 'warning'],
    ['ls /workspace/source', 'out', 'warning'],
    ['ls', 'app-name', 'info'],
    ['curl -X POST https://example.com/a', 'build-id', 'info'],
    ['curl -X POST https://example.com/a', 'reply', 'warning'],
    ['curl -T report https://example.com/a', 'reply', 'info'],
  ])('%s into a result named %s has the level %s', (command, name, level) => {
    expect(found(taskWith(`${command} > ${OUT}`).replace(/\bout\b/g, name))).toEqual([level]);
  });

  test('a cut is held against the limit of the cluster', () => {
    const flags = { 'max-result-size': '20000', 'results-from': 'sidecar-logs' };
    expect(found(taskWith(`go test ./... | tail -c 10K > ${OUT}`), flags)).toEqual([]);
    expect(found(taskWith(`go test ./... | tail -c 30K > ${OUT}`), flags)).toEqual(['warning']);
  });

  test('max-result-size counts only with sidecar-logs', () => {
    const text = taskWith(`go test ./... > ${OUT}`);
    expect(found(text, { 'max-result-size': '1000000' })).toEqual(['warning']);
    expect(found(text, { 'max-result-size': '1000000', 'results-from': 'sidecar-logs' })).toEqual([]);
  });
});

describe('script/trailing-newline in a param', () => {
  const found = (step, { value = out('make'), script = `date +%s > ${OUT}` } = {}) => {
    const reader = task('use', { params: { x: value }, taskSpec: { params: [{ name: 'x' }], steps: [stepOf(step)] } });
    return levelsOn(pipeline({ tasks: [task('make', { script }), reader] }), 'script/trailing-newline');
  };

  test.each([
    ['a URL', 'curl "https://example.com/$(params.x)/status"'],
    ['an image', { image: 'example.com/a:$(params.x)', command: ['true'] }],
    ['an argument', { command: ['kubectl'], args: ['create', 'namespace', 'test-$(params.x)'] }],
    ['a line that it cuts in two', 'deploy $(params.x) --wait'],
    ['a substitution of sed', 'sed -i "s|tag: .*|tag: $(params.x)|" values.yaml'],
    ['an expression of yq', `yq -i '.image.tag = "$(params.x)"' values.yaml`],
    ['a JSON body', `curl -d '{"tag": "$(params.x)"}' url`],
    ['a name in a manifest', 'kubectl apply -f - <<END\nname: pr-$(params.x)-preview\nEND'],
    ["a file's name", 'date > "out-$(params.x).txt"'],
    ['a string of Python', '#!/usr/bin/env python3\ntag = "$(params.x)"'],
  ])('is reported in %s', (_, step) => {
    expect(found(step)).toEqual(['warning make']);
  });

  test('is reported where the param builds a name around it', () => {
    expect(found('true', { value: `v${out('make')}-rc` })).toEqual(['warning make']);
  });

  test.each([
    ['a line of the log', 'echo "at $(params.x)"'],
    ['the end of a line', 'git tag $(params.x)'],
    ['a variable that the shell splits', { env: [{ name: 'X', value: '$(params.x)' }], script: 'git tag $X' }],
    ['a message', 'git commit -m "$(params.x)"'],
    ['a key', 'kubectl create configmap a "--from-literal=key.pub=$(params.x)"'],
    ['an array', '#!/bin/bash\nTAGS=($(params.x) latest)'],
    ['the end of a line of a manifest', 'kubectl apply -f - <<END\nname: pr-$(params.x)\nEND'],
    ['a number in JSON', `curl -d '{"at": $(params.x)}' url`],
    ['a long string of Python', '#!/usr/bin/env python3\ntag = """$(params.x)""".strip()'],
  ])('is accepted in %s', (_, step) => {
    expect(found(step)).toEqual([]);
  });

  test('is reported in an item of a matrix', () => {
    const reader = task('use', {
      matrix: { params: [{ name: 'x', value: ['latest', out('make')] }] },
      taskSpec: { params: [{ name: 'x' }], steps: [stepOf('buildah push "example.com/a:$(params.x)"')] },
    });
    const text = pipeline({ tasks: [task('make', { script: `date +%s > ${OUT}` }), reader] });
    expect(levelsOn(text, 'script/trailing-newline')).toEqual(['warning make']);
  });

  test('does make the real sed fail', () => {
    expect(spawnSync('sed', ['s|tag: .*|tag: 1|'], { input: '' }).status).toBe(0);
    expect(spawnSync('sed', ['s|tag: .*|tag: 1\n|'], { input: '' }).status).toBe(1);
  });

  test('is not there after printf', () => {
    expect(found('curl "https://example.com/$(params.x)/a"', { script: `printf %s "$(date +%s)" > ${OUT}` })).toEqual(
      [],
    );
  });
});

test.each([
  [['full'], []],
  [['full', 'quick'], ['warning make']],
])("a param that its task's guard holds to %j", (values, expected) => {
  const make = task('make', {
    params: { x: '$(params.mode)' },
    when: [isIn('$(params.mode)', ...values)],
    script: `if [ "$(params.x)" = full ]; then printf a > ${OUT}; fi`,
    taskSpec: { params: [{ name: 'x' }] },
  });
  const text = pipeline({ params: [{ name: 'mode' }], tasks: [make, task('use', { params: { x: out('make') } })] });
  expect(levelsOn(text, 'script/unwritten-result')).toEqual(expected);
});
