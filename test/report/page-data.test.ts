import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { outcomeOf } from '../../src/core/engine/outcome.ts';
import { simulate } from '../../src/core/engine/simulate.ts';
import { locationOf, textOf } from '../../src/core/text/span.ts';
import { causeChain } from '../../src/report/causes.ts';
import { decodePageData, encodePageData } from '../../src/report/page/page-data.ts';
import { choiceOf, withChoice, withFailure } from '../../src/report/page/scenario-edits.ts';
import { shownSpans } from '../../src/report/page/shown-source.ts';
import { testEntry } from '../../src/report/page/test-entry.ts';
import { readCases } from '../support/cases.ts';
import { plumbline } from '../support/cli.ts';
import { isIn, pipeline, planOf, resource, task } from '../support/pipelines.ts';
import { RELEASE } from './pipelines.ts';

const inBrowser = (plan) =>
  decodePageData(encodePageData({ plan, sources: plan.tasks.map((each) => ({ spans: shownSpans(each) })) }));

async function pageOf(text, flags = '') {
  const { out: html } = await plumbline(`graph p.yaml --format html ${flags}`.trim(), { 'p.yaml': text });
  return { html, ...decodePageData(/id="data">(.*?)<\/script>/s.exec(html)[1]) };
}

test("a page's plan gives the outcomes and causes of the plan that it was made from", () => {
  const outcomeAndCauses = (plan, scenario) => {
    const { state } = simulate(plan, scenario);
    const causes = plan.tasks
      .flatMap((each) => causeChain(state, each))
      .map(({ text, place }) => [text, locationOf(place)]);
    return { outcome: outcomeOf(state), causes };
  };
  const cases = [...readCases('scheduling-named'), ...readCases('proposals').filter((_, at) => at % 4 === 0)];
  expect(cases.length).toBeGreaterThan(190);
  for (const { id, yaml, scenario = {}, semantics } of cases) {
    const plan = planOf(yaml, semantics, scenario.pipeline);
    expect(outcomeAndCauses(inBrowser(plan).plan, scenario), id).toEqual(outcomeAndCauses(plan, scenario));
  }
});

test('a child pipeline still sees which workspaces are bound', () => {
  const workspaces = [{ name: 'cache', optional: true }];
  const pipelineSpec = { workspaces, tasks: [task('inner', { when: [isIn('$(workspaces.cache.bound)', 'true')] })] };
  const { plan } = inBrowser(
    planOf(pipeline({ workspaces, tasks: [{ name: 'child', workspaces: [{ name: 'cache' }], pipelineSpec }] })),
  );
  const reason = (scenario) => outcomeOf(simulate(plan, scenario).children.get('child').state).reason;
  expect([reason({}), reason({ workspaces: ['cache'] })]).toEqual(['Completed', 'Succeeded']);
});

test('a guard that comes by an alias is shown beside its task', () => {
  const text = `${pipeline({}).replace('spec: {}', 'spec:')}  tasks:
    - {name: a, when: [&shared {input: x, operator: in, values: [x]}]}
    - {name: b, when: [*shared]}`;
  expect(inBrowser(planOf(text)).sources[1].spans.map(textOf)).toEqual([
    '{name: b, when: [*shared]}',
    '{input: x, operator: in, values: [x]}',
  ]);
});

const SECRET = { apiVersion: 'v1', kind: 'Secret', metadata: { name: 's' }, stringData: { token: 'hush-token' } };
const CALLER = pipeline({
  description: 'hush-description',
  tasks: [{ name: 'a', taskRef: { name: 'used' }, description: 'is-shown' }],
});
const USED = resource('Task', 'used', { steps: [{ name: 's', image: 'busybox', script: 'echo hush-script' }] });

test.each([
  ['documents of one file', [JSON.stringify(SECRET), `# hush-comment\n${CALLER}`, USED].join('\n---\n')],
  [
    'a list on one line',
    JSON.stringify({ apiVersion: 'v1', kind: 'List', items: [SECRET, parse(CALLER), parse(USED)] }),
  ],
])('of %s, a page holds only the tasks that it shows', async (_, text) => {
  const { html } = await pageOf(text);
  expect(html).toContain('is-shown');
  expect(html.match(/hush-\w+/g)).toBeNull();
});

test('only a page with CEL carries its libraries', async () => {
  const withCel = await pageOf(pipeline({ tasks: [task('a', { when: [{ cel: 'true' }] })] }));
  expect(withCel.html).toContain('var plumblineCel');
  expect((await pageOf(RELEASE)).html).not.toContain('var plumblineCel');
});

test('the findings of other pipelines are left out', async () => {
  const broken = resource('Pipeline', 'broken', { tasks: [task('a', { runAfter: ['nothing'] })] });
  const text = `${pipeline({ tasks: [task('a')] })}---\n${broken}`;
  expect((await pageOf(text, '--pipeline demo')).findings).toEqual([]);
  expect((await pageOf(text, '--pipeline broken')).findings[0].rule).toMatch(/^admission\//);
});

test("a witness still shows its finding where the run replaces a param's default", async () => {
  const run = resource('PipelineRun', 'run', {
    pipelineRef: { name: 'demo' },
    params: [{ name: 'mode', value: 'fast' }],
  });
  const { plan, findings } = await pageOf(`${RELEASE.replace('default: fast', 'default: slow')}---\n${run}`);
  const { witness } = findings.find(({ rule }) => rule === 'flow/skip-cascade');
  expect(outcomeOf(simulate(plan, witness).state).tasks.pin.state).toBe('Skipped');
});

const SETTABLE = planOf(
  pipeline({
    params: [
      { name: 'mode', default: 'fast' },
      { name: 'repo', properties: { url: {}, ref: {} }, default: { url: 'u', ref: 'main' } },
      { name: 'list', default: ['a', 'b'] },
    ],
    workspaces: [{ name: 'cache', optional: true }],
    tasks: [task('t', { writes: ['out', { name: 'image', properties: { tag: {}, url: {} } }] })],
  }),
);
const OUT = { kind: 'result', task: 't', result: 'out' };

test.each([
  [{ kind: 'param', name: 'mode' }, '', { params: { mode: '' } }],
  [{ kind: 'param', name: 'repo', key: 'ref' }, 'dev', { params: { repo: { url: 'u', ref: 'dev' } } }],
  [{ kind: 'param', name: 'list', index: 1 }, 'z', { params: { list: ['a', 'z'] } }],
  [{ kind: 'param', name: 'list' }, [], { params: { list: [] } }],
  [OUT, 'x', { tasks: { t: { results: { out: 'x' } } } }],
  [OUT, null, { tasks: { t: { results: { out: null } } } }],
  [
    { ...OUT, result: 'image', key: 'tag' },
    'v1',
    { tasks: { t: { results: { image: { tag: 'v1', url: '<t.image.url>' } } } } },
  ],
  [{ kind: 'workspace', name: 'cache' }, 'true', { workspaces: ['cache'] }],
  [{ kind: 'context', name: 'pipelineRun.namespace' }, 'prod', { namespace: 'prod' }],
  [{ kind: 'context', name: 'pipelineRun.name' }, 'r', { runName: 'r' }],
])('%j is set to %j, and leaves no trace once set back', (input, choice, expected) => {
  const scenario = withChoice(SETTABLE, {}, input, choice);
  expect(scenario).toEqual(expected);
  expect(choiceOf(SETTABLE, scenario, input)).toEqual(choice);
  expect(
    Object.values(withChoice(SETTABLE, scenario, input, choiceOf(SETTABLE, {}, input)))
      .flat()
      .filter(Boolean),
  ).toEqual([]);
});

test('a task that is set to fail writes only what is chosen', () => {
  const failing = withFailure({}, 't', true);
  expect(choiceOf(SETTABLE, failing, OUT)).toBeNull();
  expect(choiceOf(SETTABLE, withChoice(SETTABLE, failing, OUT, '<t.out>'), OUT)).toBe('<t.out>');
  expect(withFailure(failing, 't', false)).toEqual({});
});

test('a test entry reads back as the scenario, whatever its values look like', () => {
  const texts = ['no', 'Y', 'null', '1e3', '', 'a: b', '#', 'line\n', '\u0085\u2028', '{"', 'plain'];
  const scenario = { params: { on: texts }, tasks: { y: { results: { a: null } } }, finishOrder: ['y'] };
  const entry = testEntry(
    'a: name',
    { ...scenario, workspaces: [] },
    { reason: 'Completed', tasks: { y: { state: 'Skipped', skipReason: 'x' } } },
  );
  expect(parse(`tests:\n${entry}`, { version: '1.1' }).tests).toEqual([
    { name: 'a: name', ...scenario, expect: { reason: 'Completed', tasks: { y: { state: 'Skipped' } } } },
  ]);
});
