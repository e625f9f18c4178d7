import { describe, expect, test } from 'vitest';
import { interceptor, listener, named, ofTriggers, scriptTask, tekton, yamlOf } from '../../support/events.ts';
import { findingsIn, projectOf } from '../../support/findings.ts';

const said = (findings) => findings.map(({ severity, rule }) => `${severity} ${rule.replace('triggers/', '')}`);
const on = (...documents) => said(findingsIn({ 'a.yaml': yamlOf(...documents) }, 'triggers/'));
const giving = (value, ...interceptors) => listener({ bindings: named({ p: value }), interceptors });
const overlay = (expression) => interceptor('cel', { overlays: [{ key: 'x', expression }] });
const binding = (name, params, kind = 'TriggerBinding') => ofTriggers(kind, name, { params: named(params) });

describe('a mistake is reported', () => {
  test.each([
    ['a line break in a value', [giving('a\nb')], 'error broken-json'],
    ['a stray backslash', [giving(String.raw`^v\d`)], 'error broken-json'],
    ['an object', [giving('$(body.repository)')], 'warning broken-json'],
    ['the list of a header', [giving('$(extensions.x)', overlay("header['X-Id']"))], 'warning broken-json'],
    ['"name" for "ref"', [listener({ template: { name: 't' } })], 'error rejected'],
    ['"binding" for "bindings"', [listener({ binding: { ref: 'b' } })], 'error rejected'],
    ['an overlay read from the body', [giving('$(extensions.y)', overlay('body.ref'))], 'warning bad-path'],
    ['a command in a binding', [giving('$(date)')], 'error bad-path'],
    [
      'a missing kind',
      [listener({ bindings: [{ ref: 'b' }] }), binding('b', { p: 'x' }, 'ClusterTriggerBinding')],
      'warning unknown-reference',
    ],
    ['a misspelt interceptor', [giving('x', interceptor('githb', {}))], 'warning unknown-reference'],
    ['a misspelt filter', [giving('x', interceptor('cel', { filters: 'false' }))], 'warning interceptor-param'],
    [
      'a secret with no key',
      [giving('x', interceptor('github', { secretRef: { secretName: 's' } }))],
      'error interceptor-param',
    ],
    [
      'one event type without its list',
      [giving('x', interceptor('gitlab', { eventTypes: 'Push Hook' }))],
      'error interceptor-param',
    ],
    [
      'a variable of another release',
      [giving('x', interceptor('cel', { filter: "headers.match('a', 'b')" }))],
      'error invalid-cel',
    ],
    ['no binding', [listener({})], 'warning unbound-param'],
  ])('%s', (_, documents, expected) => {
    expect(on(...documents)).toContain(expected);
  });
});

describe('a look-alike is clear', () => {
  test.each([
    ['text from the payload, which is escaped', [giving('$(body.head_commit.message)')]],
    ['an escaped quote', [giving(String.raw`say \"hi\"`)]],
    ['an extension that an overlay adds', [giving('$(extensions.x)', overlay("body.ref.split('/')[2]"))]],
    ['a default in place of a binding', [listener({}, undefined, { default: 'main' })]],
    ['a param in other case', [giving('x', interceptor('cel', { Filter: 'true' }))]],
    [
      'functions that are not evaluated here',
      [giving('x', interceptor('cel', { filter: "header.canonical('T').compareSecret('k', 's')" }))],
    ],
  ])('%s', (_, documents) => {
    expect(on(...documents)).toEqual([]);
  });

  test('a binding that no file has may give any param', () => {
    expect(on(listener({ bindings: [{ ref: 'elsewhere' }] }))).toEqual(['info unknown-reference']);
  });

  test('a kustomize patch and the base that it completes', () => {
    const files = {
      'kustomization.yaml': 'resources: [base.yaml]\npatches: [{path: patch.yaml}]\n',
      'base.yaml': yamlOf(ofTriggers('TriggerTemplate', 't', { params: [{ name: 'p' }] })),
      'patch.yaml': yamlOf(
        ofTriggers('TriggerTemplate', 't', {
          resourcetemplates: [{ apiVersion: 'v1', kind: 'Secret', data: '$(tt.params.p)' }],
        }),
      ),
    };
    expect(said(findingsIn(files, 'triggers/'))).toEqual(['info rejected']);
  });
});

describe('a run in a template is checked with what the trigger gives', () => {
  const pipeline = tekton('Pipeline', 'build', {
    params: [{ name: 'url' }],
    tasks: [scriptTask('a', 'echo $(params.url)')],
  });
  const byName = (name) =>
    yamlOf(listener({ bindings: named({ p: name }) }, { pipelineRef: { name: '$(tt.params.p)' } }));

  test('the Pipeline that a binding names', () => {
    const [finding] = findingsIn({ 'a.yaml': byName('build'), 'p.yaml': yamlOf(pipeline) }, 'wiring/missing-param');
    expect(finding).toMatchObject({
      severity: 'error',
      message: expect.stringContaining('that the trigger "push" gives'),
    });
    expect(
      findingsIn({ 'a.yaml': byName('$(body.name)'), 'p.yaml': yamlOf(pipeline) }, 'wiring/missing-param'),
    ).toEqual([]);
  });

  test('a value that the webhook of Pipelines rejects', () => {
    const text = yamlOf(
      listener({ bindings: named({ p: 'soon' }) }, { taskRef: { name: 'a' }, timeout: '$(tt.params.p)' }),
    );
    expect(findingsIn({ 'a.yaml': text }, 'admission/').map(({ severity }) => severity)).toEqual(['warning']);
  });

  test('again after a binding in another file changes', () => {
    const text = yamlOf(listener({ bindings: [{ ref: 'b' }] }, { pipelineRef: { name: '$(tt.params.p)' } }));
    const project = projectOf({
      'a.yaml': text,
      'p.yaml': yamlOf(pipeline),
      'b.yaml': yamlOf(binding('b', { p: 'other' })),
    });
    expect(said(project.check().findings)).not.toContain('error wiring/missing-param');
    project.setText('b.yaml', yamlOf(binding('b', { p: 'build' })));
    expect(said(project.check().findings)).toContain('error wiring/missing-param');
  });
});

test('"name" under "template" is told to be "ref", and not to be misplaced', () => {
  const [{ help }] = findingsIn({ 'a.yaml': yamlOf(listener({ template: { name: 't' } })) }, 'triggers/rejected');
  expect(help).toContain('"ref"');
});
