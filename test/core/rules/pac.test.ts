import { describe, expect, test } from 'vitest';
import { plumbline } from '../../support/cli.ts';
import { named, ON_PUSH, ON_REQUEST, pacRun, scriptTask, tekton, yamlOf } from '../../support/events.ts';
import { findingsIn, projectOf } from '../../support/findings.ts';

const TREE = {
  '.git/HEAD': '',
  'docs/intro.md': '',
  'src/main.go': '',
  '.gitmodules': '[submodule "v"]\n\tpath = vendor/lib\n',
};
const said = (findings) => findings.map(({ severity, rule }) => `${severity} ${rule.replace('pac/', '')}`);
const on = (annotations, spec, files) =>
  said(findingsIn({ ...TREE, '.tekton/a.yaml': yamlOf(pacRun('a', annotations, spec)), ...files }, 'pac/'));
const cel = (expression) => ({ 'on-cel-expression': expression });
const param = (value) => ({ params: named({ p: value }) });
const calling = (taskRef) => ({ pipelineSpec: { tasks: [{ name: 'lint', taskRef }] } });
const LINT = yamlOf(tekton('Task', 'lint', { steps: [{ image: 'busybox' }] }));
const REPOSITORY = {
  'repository.yaml': yamlOf({
    apiVersion: 'pipelinesascode.tekton.dev/v1alpha1',
    kind: 'Repository',
    spec: { params: named({ team: 'red' }) },
  }),
};

describe('a mistake is reported', () => {
  test.each([
    [
      'a Task with no annotation',
      [ON_PUSH, calling({ name: 'lint' }), { 'tasks/lint.yaml': LINT }],
      ['error missing-definition'],
    ],
    [
      'a Task under a named key',
      [{ ...ON_PUSH, 'task-lint': 'lint' }, calling({ name: 'lint' })],
      ['warning unknown-annotation', 'error missing-definition'],
    ],
    [
      'a Pipeline that only the cluster has',
      [ON_PUSH, { pipelineRef: { name: 'build' } }],
      ['error missing-definition'],
    ],
    ['a path with no file', [{ ...ON_PUSH, task: 'docs/lint.yaml' }], ['error missing-definition']],
    [
      'an expression beside a filter',
      [{ ...cel('event == "push"'), 'on-label': '[ok]' }],
      ['warning overridden-annotation'],
    ],
    ['a string function', [cel('target_branch.split("/")[0] == "a"')], ['error invalid-cel']],
    ['a misspelt variable', [cel('target_brnach == "a"')], ['warning invalid-cel']],
    ['a name that the given Repository lacks', [cel('crew == "red"'), {}, REPOSITORY], ['warning invalid-cel']],
    ['two events at once', [cel('event == "push" && event == "pull_request"')], ['warning never-starts']],
    ['an event that does not exist', [{ ...ON_PUSH, 'on-event': '[merge_request]' }], ['warning never-starts']],
    ['quotes within a list', [{ ...ON_PUSH, 'on-target-branch': '["main"]' }], ['warning never-starts']],
    ['no branch', [{ 'on-event': '[push]' }], ['warning never-starts']],
    ['a label on a push', [{ ...ON_PUSH, 'on-label': '[ok]' }], ['warning never-starts']],
    ['an empty list', [{ ...ON_PUSH, 'on-path-change': '[]' }], ['error malformed-annotation']],
    ['a broken glob', [{ ...ON_PUSH, 'on-target-branch': '[v[0-9]' }], ['error malformed-annotation']],
    [
      'a comment pattern that matches nothing at all',
      [{ 'on-comment': '(deploy)?' }],
      ['warning malformed-annotation'],
    ],
    ['a bare folder', [{ ...ON_PUSH, 'on-path-change': '[docs]' }], ['warning unmatched-glob']],
    ['a leading dot', [cel('"./docs/*".pathChanged()')], ['warning unmatched-glob']],
    ['a path within a submodule', [cel('"vendor/lib/*".pathChanged()')], ['warning unmatched-glob']],
    ['a file that is gone', [cel('"src/old.go".pathChanged()')], ['warning unmatched-glob']],
    ['a negated test of paths', [cel('!"docs/*".pathChanged()')], ['warning negated-path']],
    [
      'the number of a pull request on a push',
      [cel('event == "push"'), param('{{ pull_request_number }}')],
      ['warning unfilled-placeholder'],
    ],
    ['a misspelt placeholder', [ON_PUSH, param('{{ revison }}')], ['warning unfilled-placeholder']],
    ['the documented name that is never set', [ON_PUSH, param('{{ event }}')], ['warning unfilled-placeholder']],
    ['a placeholder that does not compile', [ON_PUSH, param('{{ cel: revision. }}')], ['warning unfilled-placeholder']],
    [
      'a broken file that is not Tekton’s',
      [ON_PUSH, {}, { '.tekton/notes.yaml': 'a: [b\n' }],
      ['error unreadable-file'],
    ],
    ['a name twice', [ON_PUSH, {}, { '.tekton/b.yaml': yamlOf(pacRun('a', ON_REQUEST)) }], ['error duplicate-name']],
  ])('%s', (_, given, expected) => {
    expect(on(...given)).toEqual(expected);
  });
});

describe('a look-alike is no warning', () => {
  test.each([
    ['a Task in .tekton', [ON_PUSH, calling({ name: 'lint' }), { '.tekton/tasks/lint.yaml': LINT }]],
    [
      'a Task from a URL with another name',
      [{ ...ON_PUSH, task: 'https://files.example/task.yaml' }, calling({ name: 'lint' })],
    ],
    ['a resolver', [ON_PUSH, calling({ resolver: 'cluster', params: named({ name: 'lint', namespace: 'ci' }) })]],
    ['annotations of the controller', [{ ...ON_PUSH, 'original-prname': 'a', 'max-keep-runs': '3' }]],
    ['filters that the expression repeats', [{ ...ON_PUSH, ...cel('event == "push" && target_branch == "main"') }]],
    ['a malformed filter that is overridden', [{ 'on-event': '[]', ...cel('event == "push"') }]],
    ['a name that a Repository may define', [cel('team == "red"'), param('{{ team }}')]],
    ['a name that the Repository defines', [cel('team == "red"'), param('{{ team }}'), REPOSITORY]],
    ['a run that is switched off', [cel('false && event == "push"')]],
    ['a run that only a comment starts', [{ 'on-comment': '^/deploy', ...cel('event == "deploy"') }]],
    ['a full name on a push', [cel('event == "push" && target_branch == "refs/heads/main"')]],
    ['a star that crosses folders', [{ ...ON_PUSH, 'on-path-change': '[*.go, docs/*, vendor/lib]' }]],
    ['a kind of file in advance', [{ ...ON_PUSH, 'on-path-change': '[*.rs]' }]],
    ['a double negation', [cel('!(!"docs/*".pathChanged())')]],
    ['a run for both events', [{ ...ON_PUSH, 'on-event': '[push, pull_request]' }, param('{{ pull_request_number }}')]],
    [
      'a template of Go in a script',
      [ON_PUSH, { pipelineSpec: { tasks: [scriptTask('a', 'podman inspect -f "{{.Id}} {{ end }}"')] } }],
    ],
  ])('%s', (_, given) => {
    expect(on(...given).filter((each) => !each.startsWith('info'))).toEqual([]);
  });
});

test('a name over 63 characters is no error, since it becomes a generateName', () => {
  expect(findingsIn({ '.tekton/a.yaml': yamlOf(pacRun('a'.repeat(70), ON_PUSH)) })).toEqual([]);
  expect(
    said(
      findingsIn(
        { 'a.yaml': yamlOf(tekton('PipelineRun', 'a'.repeat(70), { pipelineRef: { name: 'p' } })) },
        'admission/',
      ),
    ),
  ).toHaveLength(1);
});

test('a sample below the root gets no error', () => {
  const runs = yamlOf(pacRun('a', ON_PUSH, calling({ name: 'lint' })), pacRun('a', ON_REQUEST));
  expect(said(findingsIn({ ...TREE, 'samples/.tekton/a.yaml': runs }, 'pac/'))).toEqual([
    'info missing-definition',
    'warning duplicate-name',
  ]);
});

test('a kept project follows a Repository and a file that are added', () => {
  const project = projectOf({
    ...TREE,
    '.tekton/a.yaml': yamlOf(pacRun('a', cel('team == "red" && "lib/*".pathChanged()'))),
  });
  expect(said(project.check().findings)).toEqual(['info invalid-cel', 'warning unmatched-glob']);
  project.setText('repository.yaml', REPOSITORY['repository.yaml']);
  project.setText('lib/a.go', '');
  expect(project.check().findings).toEqual([]);
});

test('--fix quotes a bare placeholder', async () => {
  const text = yamlOf(pacRun('a', ON_PUSH, param('HERE'))).replace('HERE', '{{ revision }}-a');
  const { out } = await plumbline('check --dry-run', { '.tekton/a.yaml': text });
  expect(out).toContain('+      value: "{{ revision }}-a"');
});
