import { describe, expect, test } from 'vitest';
import { textOf } from '../../../src/core/text/span.ts';
import {
  interceptor,
  listener,
  named,
  ON_PUSH,
  ON_REQUEST,
  pacRun,
  scriptTask,
  tekton,
  yamlOf,
} from '../../support/events.ts';
import { findingsIn } from '../../support/findings.ts';

const found = (files) => findingsIn(files, 'security/').filter(({ severity }) => severity === 'warning');
const ofRun = (value, tasks, annotations = ON_REQUEST, params = []) => ({
  '.tekton/a.yaml': yamlOf(pacRun('a', annotations, { params: named({ p: value }), pipelineSpec: { params, tasks } })),
});
const ECHO = [scriptTask('say', 'echo "$(params.p)"')];
const withStep = (step) => [{ name: 'say', taskSpec: { steps: [{ image: 'busybox', ...step }] } }];
const ofListener = (value, ...interceptors) => ({
  'a.yaml': yamlOf(
    listener(
      { bindings: named({ p: value }), interceptors },
      { taskSpec: scriptTask('a', 'echo "$(tt.params.p)"').taskSpec },
    ),
  ),
});
const throughResult = (script) =>
  ofRun('{{ source_branch }}', [
    {
      name: 'keep',
      params: named({ in: '$(params.p)' }),
      taskSpec: {
        params: [{ name: 'in' }],
        results: [{ name: 'out' }],
        steps: [{ image: 'busybox', env: named({ IN: '$(params.in)' }), script }],
      },
    },
    scriptTask('say', 'echo $(params.text)', { params: named({ text: '$(tasks.keep.results.out)' }) }),
  ]);
const overlay = (expression) => interceptor('cel', { overlays: [{ key: 'x', expression }] });

describe('it is reported', () => {
  test.each([
    ['a title', ofRun('{{ body.pull_request.title }}', ECHO)],
    ['a comment', ofRun('{{ trigger_comment }}', ECHO)],
    ['labels', ofRun('{{ pull_request_labels }}', ECHO)],
    ['a message on a push', ofRun('{{ cel: body.head_commit.message }}', ECHO, ON_PUSH)],
    ['a placeholder in the script itself', ofRun('x', [scriptTask('say', "echo '{{ source_branch }}'")])],
    ['sh -c', ofRun('{{ source_branch }}', withStep({ command: ['sh', '-c'], args: ['git checkout $(params.p)'] }))],
    ['Python', ofRun('{{ source_branch }}', [scriptTask('say', '#!/usr/bin/env python3\nprint("$(params.p)")')])],
    [
      'lines in a quoted here-document',
      ofRun('{{ body.pull_request.body }}', [scriptTask('say', "cat <<'E'\n$(params.p)\nE\n")]),
    ],
    ['a binding', ofListener('$(body.object_attributes.source_branch)')],
    ['an overlay', ofListener('$(extensions.x)', overlay("body.ref.split('/')[2]"))],
    ['a result', throughResult('printf %s "$IN" > $(results.out.path)')],
  ])('%s', (_, files) => {
    expect(found(files)).toHaveLength(1);
  });
});

describe('it is not', () => {
  test.each([
    ['a hash', ofRun('{{ revision }}', ECHO)],
    ['a number', ofRun('{{ pull_request_number }}', ECHO)],
    ['the one branch that a push is for', ofRun('{{ source_branch }}', ECHO, ON_PUSH)],
    ['an enum', ofRun('{{ source_branch }}', ECHO, ON_REQUEST, [{ name: 'p', enum: ['main'] }])],
    [
      'a guard with a list',
      ofRun('{{ source_branch }}', [
        { ...ECHO[0], when: [{ input: '$(params.p)', operator: 'in', values: ['main'] }] },
      ]),
    ],
    [
      'an argument after the script',
      ofRun('{{ source_branch }}', withStep({ command: ['sh', '-c', 'echo "$0"', '$(params.p)'] })),
    ],
    [
      'the -c of another program',
      ofRun('{{ source_branch }}', withStep({ command: ['git', '-c', 'a.b=$(params.p)'] })),
    ],
    [
      'one line in a quoted here-document',
      ofRun('{{ source_branch }}', [scriptTask('say', "cat <<'E'\n$(params.p)\nE\n")]),
    ],
    ['a comment in the script', ofRun('{{ source_branch }}', [scriptTask('say', '# for $(params.p)\nmake')])],
    ['a commit of the payload', ofListener('$(body.pull_request.head.sha)')],
    ["the repository's name", ofListener('$(body.repository.name)')],
    [
      'a branch that a filter pins',
      ofListener('$(body.ref)', interceptor('cel', { filter: "body.ref == 'refs/heads/main'" })),
    ],
    ['an overlay that cleans it', ofListener('$(extensions.x)', overlay("body.ref.translate('[^a-z]', '-')"))],
    ['a result that is cleaned', throughResult('printf %s "$IN" | tr -cd a-z > $(results.out.path)')],
  ])('%s', (_, files) => {
    expect(found(files)).toEqual([]);
  });
});

test('it shows each hop, through files and a StepAction', () => {
  const [finding] = found({
    'listener.yaml': yamlOf(
      listener(
        { bindings: named({ p: '$(body.issue.title)' }) },
        { pipelineRef: { name: 'p' }, params: named({ a: '$(tt.params.p)' }) },
      ),
    ),
    'pipeline.yaml': yamlOf(
      tekton('Pipeline', 'p', {
        params: [{ name: 'a' }],
        tasks: [{ name: 'say', taskRef: { name: 't' }, params: named({ b: '$(params.a)' }) }],
      }),
    ),
    'task.yaml': yamlOf(
      tekton('Task', 't', {
        params: [{ name: 'b' }],
        steps: [{ ref: { name: 's' }, params: named({ c: '$(params.b)' }) }],
      }),
    ),
    'action.yaml': yamlOf({
      ...tekton('StepAction', 's', {
        params: [{ name: 'c' }],
        image: 'busybox',
        command: ['sh', '-c', 'echo $(params.c)'],
      }),
      apiVersion: 'tekton.dev/v1beta1',
    }),
  });
  expect(finding).toMatchObject({ task: 'say', place: { file: { path: 'action.yaml' } } });
  const hops = finding.related.filter(({ label }) => /^\d/.test(label)).map(({ place }) => textOf(place));
  expect(hops).toEqual(['$(body.issue.title)', '$(tt.params.p)', '$(params.a)', '$(params.b)']);
});
