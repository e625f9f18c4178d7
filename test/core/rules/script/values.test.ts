import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { fixFiles } from '../../../../src/core/rules/fixes.ts';
import { levelsOn, projectOf } from '../../../support/findings.ts';
import { out, pipeline, resource, task } from '../../../support/pipelines.ts';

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
      'a use as JSON': taskWith('echo "$(params.x)" | jq .a'),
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
  ])('accepts %j', (script) => {
    expect(found(taskWith(script))).toEqual([]);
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
  ])('is accepted in %s', (_, step) => {
    expect(found(step)).toEqual([]);
  });

  test('is not there after printf', () => {
    expect(found('curl "https://example.com/$(params.x)/a"', { script: `printf %s "$(date +%s)" > ${OUT}` })).toEqual(
      [],
    );
  });
});
