import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RULES } from '../../../../src/core/rules/registry.ts';
import { ROOT } from '../../../support/cases.ts';
import { plumbline } from '../../../support/cli.ts';
import { findingsOn } from '../../../support/findings.ts';
import { calls, embeds, passes, Pipeline, script, Task } from '../wiring/documents.ts';

const page = readFileSync(join(ROOT, 'docs/tekton-lint.md'), 'utf8');
const idsIn = (text) => text.match(/\b(?:admission|wiring|style)\/[a-z-]+/g);

test('the page names only rules that exist', () => {
  expect(RULES.map(({ id }) => id)).toEqual(expect.arrayContaining(idsIn(page)));
});

test.each([
  ['no-duplicate-param', Task('params: [{name: x}, {name: x}]')],
  ['no-invalid-name', Task('params: [{name: 1st}]')],
  ['no-pipeline-missing-task', Pipeline(`tasks: [${calls('runAfter: [b]')}]`)],
  ['no-pipeline-task-cycle', Pipeline(`tasks: [${calls('runAfter: [b]')}, ${calls('runAfter: [a]', 'b')}]`)],
  ['no-undefined-param', Task(script('$(params.x)'))],
  ['no-missing-workspace', Pipeline(`tasks: [${embeds('', 'workspaces: [{name: w}]')}]`)],
  ['no-undefined-result', Pipeline(`tasks: [${calls(passes('$(tasks.b.results.out)'))}]`)],
  ['prefer-beta', Task().replace('/v1', '/v1alpha1')],
  ['prefer-beta', Task('inputs: {params: []}').replace('/v1', '/v1beta1')],
  ['prefer-when-expression', Pipeline(`tasks: [${calls('conditions: [{conditionRef: c}]')}]`)],
])('a breach of %s gets the admission rule of its row', (theirs, text) => {
  const [, , ours] = page
    .split('\n')
    .find((line) => line.startsWith(`| \`${theirs}\``))
    .split('|');
  const found = findingsOn(text, 'admission/').map(({ rule }) => rule);
  expect(found).toHaveLength(1);
  expect(idsIn(ours)).toContain(found[0]);
});

test('its config is accepted, and fails a call to an unknown Task', async () => {
  const files = {
    'plumbline.yaml': /```yaml\n([^`]*)/.exec(page)[1],
    'pipeline.yaml': Pipeline(`tasks: [${calls()}]`),
  };
  const { status, out } = await plumbline('check', files);
  expect(out).toContain('error[wiring/unknown-task]');
  expect(status).toBe(1);
});
