import { describe, expect, test } from 'vitest';
import { snapshotOf } from '../../../src/core/resolve/contents.ts';
import { resultFacts } from '../../../src/core/shell/result-facts.ts';
import { isPlainlyWritten } from '../../../src/core/steps/glance/plainly-written.ts';
import { taskSpecsIn } from '../../../src/core/tekton/walk.ts';
import { CORPUS, hasCorpus, readCases } from '../../support/cases.ts';
import { isIn, notIn, resource } from '../../support/pipelines.ts';
import { openSnapshot } from '../../support/projects.ts';
import { factsIn, factsOf, R, script, taskOf } from './facts.ts';

const writes = (text) => script(`printf ${text} > @R`);
const env = [{ name: 'OUT', value: R }];
const python = '#!/usr/bin/env python3\nprint(1)\n';

describe('steps', () => {
  test.each([
    ['sh -c in args', [{ command: ['sh'], args: ['-c', writes('a')] }]],
    ['bash -c in command', [{ command: ['/bin/bash', '-euo', 'pipefail', '-c', writes('a')] }]],
    ['arguments of -c', [{ command: ['sh', '-ce', 'printf $2 > "$1"', 'name', R, 'a'] }]],
    ['arguments of a script', [{ script: 'printf a > "$1"', args: [R] }]],
    ['$(NAME) in args', [{ env, command: ['sh', '-c'], args: ['printf a > $(OUT)'] }]],
    ['env', [{ env, script: 'printf a > "$OUT"' }]],
    ['the step template', ['printf a > "$OUT"', 'echo done'], { stepTemplate: { env } }],
    ['a command from the step template', [{ args: [writes('a')] }], { stepTemplate: { command: ['sh', '-c'] } }],
    ['a later step', [writes('b'), { script: python }, writes('a'), 'ls']],
    [
      'a step that checks the param first',
      ['[ -n "$(params.p)" ]', script('[ -n "$(params.p)" ] || exit 0; printf a > @R')],
    ],
    ['stdoutConfig', [{ script: 'printf a', stdoutConfig: { path: R } }]],
    ['opposite guards', [isIn, notIn].map((guard) => ({ when: [guard('$(params.p)', 'x')], script: writes('a') }))],
    ['onError, after the write', [{ onError: 'continue', script: `${writes('a')}git push` }]],
    [
      'every value of an enum',
      [script('case $(params.p) in x) printf a > @R;; y) printf a > @R;; esac')],
      { params: [{ name: 'p', enum: ['x', 'y'] }] },
    ],
    [
      'a workspace that is always bound',
      [script('if [ $(workspaces.w.bound) = true ]; then printf a > @R; fi')],
      { workspaces: [{ name: 'w' }] },
    ],
  ])('always "a": %s', (_, steps, spec?) => {
    expect(factsOf(steps, spec)).toMatchObject({ written: 'always', values: ['a'] });
  });

  test.each([
    ['a program with stdoutConfig', [{ command: ['tool'], stdoutConfig: { path: R } }]],
    ['stderrConfig', [{ script: 'printf a', stderrConfig: { path: R } }]],
    ['a later program', [writes('a'), { command: ['tool'] }]],
    ['a later script with an unknown command', [writes('a'), 'make']],
    ['a sidecar', [writes('a')], { sidecars: [{ name: 'db', image: 'db' }] }],
  ])('always, with any text: %s', (_, steps, spec?) => {
    expect(factsOf(steps, spec)).toMatchObject({ written: 'always', values: undefined });
  });

  test.each([
    ['another language', [python]],
    ['a program', [{ command: ['tool'] }]],
    ["the image's entrypoint", [{ args: ['-c', writes('a')] }]],
    ['a program that is given the path', [script('[ -f a ] || exit 0; touch @R'), { command: ['tool'], env }]],
    ['the results as working folder', [{ script: 'touch out', workingDir: '/tekton/results' }]],
    ['a sidecar that names it', ['ls'], { sidecars: [{ name: 'side', script: writes('a') }] }],
    ['a default that names it', ['touch $(params.p)'], { params: [{ name: 'p', default: R }] }],
    ['a StepAction that is not found', [script('[ -f a ] || exit 0; touch @R'), { ref: { name: 'remote' } }]],
  ])('unknown: %s', (_, steps, spec?) => {
    expect(factsOf(steps, spec).written).toBe('unknown');
  });

  test('an enum gives the values of a param that is passed on', () => {
    const facts = factsOf([script('echo -n $(params.p) > @R')], { params: [{ name: 'p', enum: ['x', 'y'] }] });
    expect(facts.values).toEqual(['x', 'y']);
  });

  test.each([isIn('$(params.p)', 'x'), { cel: "'$(params.p)' == 'x'" }])('a guard leaves a gap: %j', (guard) => {
    expect(factsOf([{ when: [guard], script: writes('a') }]).gaps).toEqual([
      `${guard.input ?? guard.cel}: the step is skipped when this does not hold`,
    ]);
  });

  test('a guard on what an earlier writer says leaves no gap, and one on what another step says does', () => {
    const says = (word) => `printf ${word} > $(step.results.r.path)`;
    const later = { when: [isIn('$(steps.s0.results.r)', 'todo')], script: writes('a') };
    const after = (otherwise) =>
      factsOf([{ results: [{ name: 'r' }], script: `if tool; then ${says('todo')}; else ${otherwise}; fi` }, later]);
    expect(after(`${says('done')}; ${writes('b').trim()}`).gaps).toEqual([]);
    expect(after(says('done')).written).toBe('sometimes');
  });

  test('onError leaves a gap at a command that can fail first', () => {
    expect(factsOf([{ onError: 'continue', script: `tool\n${writes('a')}` }]).gaps).toEqual([
      'tool: if this fails, the step ends without writing it',
      'continue: lets the Task succeed all the same',
    ]);
  });

  test('an exit from a step that only reads it is not a gap', () => {
    const facts = factsOf([script('if tool; then touch @R; fi'), script('[ -f @R ] || exit 0')]);
    expect(facts.gaps).toEqual(['tool: nothing writes it when this is false']);
  });
});

test.each([
  [['git', 'rev-parse', 'HEAD'], ['s0']],
  [['/bin/date', '+%s'], ['s0']],
  [['git', 'log', '-1', '--pretty=format:%h'], []],
  [['tool'], []],
])('the newlines of the command %j, through stdoutConfig', (command, newlines) => {
  expect(factsOf([{ command, stdoutConfig: { path: R } }])).toMatchObject({
    written: 'always',
    newlines,
    fixed: undefined,
  });
});

describe('step results and StepActions', () => {
  const fromStep = { results: [{ name: 'out', value: '$(steps.s0.results.r)' }] };
  const results = [{ name: 'r' }];
  const withAction = (action, step, spec = {}) =>
    factsIn(
      `${taskOf([{ ref: { name: 'act' }, ...step }], spec)}---\n${resource('StepAction', 'act', action).replace('/v1', '/v1beta1')}`,
    );

  test('only the step that declares a result that the Task takes as its own counts', () => {
    const facts = factsOf([{ results, script: 'printf a > $(step.results.r.path)' }, { command: ['tool'] }], fromStep);
    expect(facts).toMatchObject({ written: 'always', values: ['a'] });
    expect(factsOf([{ results, script: 'ls' }], fromStep).written).toBe('never');
  });

  test('a step result is not the Task result of the same name', () => {
    expect(factsOf([{ results: [{ name: 'out' }], script: 'touch $(step.results.out.path)' }]).written).toBe('never');
  });

  test("a StepAction gets the step's params, or else its defaults", () => {
    const action = {
      params: [{ name: 'word', default: 'usual' }],
      results,
      env: [{ name: 'WORD', value: '$(params.word)' }],
      script: 'printf "$WORD" > $(step.results.r.path)',
    };
    expect(withAction(action, {}, fromStep).values).toEqual(['usual']);
    expect(withAction(action, { params: [{ name: 'word', value: 'given' }] }, fromStep).values).toEqual(['given']);
  });

  test('a StepAction that is given the path is followed, but not edited', () => {
    const action = { params: [{ name: 'to' }], env: [{ name: 'TO', value: '$(params.to)' }], script: 'echo a > "$TO"' };
    const facts = withAction(action, { params: [{ name: 'to', value: R }] });
    expect(facts).toMatchObject({ written: 'always', values: ['a\n'], fixed: undefined });
  });
});

describe('recorded problems', () => {
  const cases = readCases('faults').filter(({ rule }) => rule.startsWith('script/'));
  const expected = {
    'result-written-in-one-arm': [{ written: 'sometimes', values: ['found'] }, ['found', 'none']],
    'early-exit-before-result': [{ written: 'sometimes', values: ['failed'] }, ['failed', 'passed']],
    'result-never-written': [{ written: 'never' }, ['sha']],
    'echo-adds-newline': [{ written: 'always', values: ['true\n'], alwaysEndsInNewline: true }, ['true']],
  };

  test.each(cases)('$id', ({ id, yaml, mended }) => {
    const [facts, values] = expected[id];
    expect(factsIn(yaml)).toMatchObject(facts);
    expect(factsIn(mended)).toMatchObject({ written: 'always', values, newlines: [], gaps: [] });
  });
});

test.skipIf(!hasCorpus)('most results in the corpus are followed, and each gap has a place', async () => {
  const { resources, catalog } = snapshotOf((await openSnapshot(['.'], { cwd: CORPUS })).files);
  const all = resources.flatMap((owner) =>
    taskSpecsIn(owner).flatMap((task) =>
      task.results.map(({ name }) => ({
        ...resultFacts(task, name, (ref) => catalog.find('StepAction', ref, owner).found?.spec),
        isPlain: isPlainlyWritten(task, name),
      })),
    ),
  );
  expect(all.filter(({ written }) => written === 'unknown').length).toBeLessThan(all.length / 4);
  expect(all.filter(({ isPlain }) => isPlain).length).toBeGreaterThan(all.length / 3);
  expect(all.filter(({ isPlain, gaps }) => isPlain && gaps.length > 0)).toEqual([]);
  expect(all.filter(({ written, gaps }) => (written === 'sometimes') !== gaps.length > 0)).toEqual([]);
});
