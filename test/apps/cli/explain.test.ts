import { expect, test } from 'vitest';
import { plumbline } from '../../support/cli.ts';
import { isIn, notIn, out, pipeline, task } from '../../support/pipelines.ts';

const params = [
  ...['mode', 'a', 'b'].map((name) => ({ name, default: 'fast' })),
  { name: 'size', default: 's', enum: ['s', 'm', 'l'] },
  { name: 'list', type: 'array', default: ['x'] },
];
const explained = async (name, spec, flags = '') =>
  (
    await plumbline(`explain ${name} --format json${flags}`, {
      'p.yaml': pipeline({ params, workspaces: [{ name: 'cache', optional: true }], ...spec }),
    })
  ).json();

test.each([
  [
    [isIn('$(params.mode)', 'fast'), notIn(out('probe', 'changed'), '')],
    'when mode is "fast" and probe.changed is not ""',
  ],
  [[isIn('$(params.mode)', 'fast', 'slow'), notIn('$(params.mode)', 'slow')], 'when mode is "fast"'],
  [[notIn('$(params.mode)', 'x', 'y')], 'when mode is none of "x" and "y"'],
  [[notIn('$(params.size)', 's')], 'when size is not "s"'],
  [
    [{ cel: "'$(params.mode)' == 'x' && '$(params.a)' == '1' || '$(params.mode)' == 'x' && '$(params.b)' == '2'" }],
    /^when mode is "x" and \((a is "1" or b is "2"|b is "2" or a is "1")\)$/,
  ],
  [[{ cel: "'$(params.mode)'.startsWith('rel')" }], 'when "$(params.mode)".startsWith("rel")'],
  [[isIn('main', '$(params.list[*])')], 'when list has "main"'],
  [[isIn('$(workspaces.cache.bound)', 'true')], 'when the workspace cache is bound'],
  [undefined, 'always'],
])('puts %j in words', async (when, words) => {
  const { condition } = await explained('t', { tasks: [task('probe', { writes: ['changed'] }), task('t', { when })] });
  expect(/^runs (.*), provided/.exec(condition)[1]).toMatch(
    words instanceof RegExp ? words : new RegExp(`^${words.replace(/[$().]/g, '\\$&')}$`),
  );
});

const SPEC = {
  tasks: [
    task('probe'),
    task('build', { when: [isIn('$(params.mode)', 'fast')] }),
    task('sign', { when: [notIn(out('probe'), 'no')], params: { x: out('build') } }),
    task('ship', { params: { x: out('sign') } }),
    task('tell', { runAfter: ['sign'] }),
  ],
  finally: [task('alert', { when: [isIn('$(tasks.status)', 'Failed')] })],
  results: [{ name: 'id', value: out('ship') }],
};

test('gives each way to be skipped with a witness, what goes with it, and the guidelines', async () => {
  expect(await explained('sign', SPEC)).toMatchObject({
    skips: [
      { cause: 'guard', witness: { tasks: { probe: { results: { out: 'no' } } } } },
      { cause: 'missing-result', when: 'mode is not "fast"', witness: { params: { mode: 'other' } } },
      { cause: 'stopping' },
    ],
    skippedWithIt: [
      { task: 'ship', always: true },
      { task: 'tell', always: false },
    ],
    lostResults: ['id'],
    guidelines: { line: 4, rule: 'when/mixed-results' },
  });
});

test("puts a finally task's condition in terms of statuses", async () => {
  expect(await explained('alert', SPEC)).toMatchObject({
    condition: 'runs when tasks.status is "Failed"',
    guidelines: { line: 1 },
  });
});

test('-p takes a param out of the condition', async () => {
  expect((await explained('sign', SPEC, ' -p mode=fast')).condition).toMatch(/^runs when probe.out is not "no",/);
  expect((await explained('sign', SPEC, ' -p mode=slow')).condition).toBe('never runs');
});

test('suggests a task', async () => {
  expect(await plumbline('explain sing', { 'p.yaml': pipeline({ params, ...SPEC }) })).toMatchObject({
    status: 2,
    err: expect.stringContaining('did you mean "sign"'),
  });
});
