import { describe, expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { folderWith } from '../../support/cli.ts';
import { isIn, notIn, out, pipeline, resource } from '../../support/pipelines.ts';
import { expectSameRun, expectStock, scriptedStep } from './same-run.ts';

const LIST = { name: 'out', type: 'array' };
const KEYS = { url: { type: 'string' }, digest: { type: 'string' } };
const OBJECT = { name: 'out', type: 'object', properties: KEYS };
const WHEN_ON = [isIn('$(params.mode)', 'on')];
const PARAMS = [
  { name: 'mode', default: 'on' },
  { name: 'list', type: 'array', default: ['p "1"', 'p2'] },
  { name: 'object', properties: KEYS, default: { url: 'pu', digest: 'pd' } },
];
const OFF = { params: { mode: 'off' } };
const FAILS = { status: 'Failed' };
const AWKWARD = 'a "b" \\n\\ `c` $HOME %s é\n\t';

function spec(name, { takes = [], writes = [{ name: 'out' }], way = 1 } = {}) {
  return {
    ...(takes.length > 0 && { params: takes }),
    results: writes,
    steps: [scriptedStep(name, takes, writes, way)],
  };
}

/** `reads` lists the values of its params; `as` is the declaration that they share. */
function task(name, { reads = [], as = {}, writes, way, axis, ...rest } = {}) {
  const passed = reads.map((value, index) => ({ name: `p${index}`, value }));
  const takes = [...(axis ? [{ name: 'axis' }] : []), ...passed.map((param) => ({ ...as, name: param.name }))];
  return {
    name,
    ...rest,
    ...(axis && { matrix: { params: [{ name: 'axis', value: axis }] } }),
    ...(reads.length > 0 && { params: passed }),
    taskSpec: spec(name, { takes, writes, way: axis ? 2 : way }),
  };
}

const demo = (tasks, rest = {}) => pipeline({ params: PARAMS, tasks, ...rest });
const wrote = (value, rest = {}) => ({ results: { out: value }, ...rest });
const or = (name, fallback, part = '') => `$(tasks.${name}.results.out${part} || ${fallback})`;
const documentsOf = (text) => parseAllDocuments(text, { version: '1.1' }).map((document) => document.toJS());

function addedTo(output) {
  const specs = documentsOf(output).map(({ spec }) => spec.pipelineSpec ?? spec);
  const names = specs.flatMap(({ tasks = [], finally: final = [] }) => [...tasks, ...final]).map(({ name }) => name);
  return names.filter((name) => name.startsWith('plumbline-'));
}

/** Returns the steps that ran in each scenario, and the tasks that were added. */
async function expectKept(source, scenarios, { semantics = [], featureFlags } = {}) {
  const output = expectStock(source, semantics, featureFlags);
  const runs = [];
  for (const scenario of scenarios) runs.push(await expectSameRun(source, output, semantics, scenario, folderWith()));
  return { added: addedTo(output), steps: runs.map(({ steps }) => steps.join(', ')), runs, output };
}

describe('no pod is added', () => {
  test('where one default serves, and a reader without one is skipped', async () => {
    const source = demo([
      task('a', { when: WHEN_ON }),
      task('b', { reads: [or('a', 'x')] }),
      task('c', { reads: [out('a')] }),
    ]);
    const { added, steps, runs } = await expectKept(source, [{ tasks: { a: wrote(AWKWARD) } }, OFF, {}]);
    expect(added).toEqual([]);
    expect(steps.slice(0, 2)).toEqual([`a , b <${AWKWARD}>, c <${AWKWARD}>`, 'b <x>']);
    expect(runs[2].reason).toBe('PipelineValidationFailed');
  });

  test('where the guard reads a result, which may not be written', async () => {
    const source = demo([
      task('probe'),
      task('a', { when: [isIn(out('probe'), 'yes')] }),
      task('b', { reads: [or('a', 'params.mode')] }),
    ]);
    const { added, steps } = await expectKept(source, [{ tasks: { probe: wrote('yes'), a: wrote('new') } }, {}]);
    expect({ added, steps }).toEqual({ added: [], steps: ['a , b <new>, probe ', 'b <on>, probe '] });
  });

  test('for a guard on an array param, and a default that Tekton or Kubernetes could take for a variable', async () => {
    const when = [isIn('$(params.mode)', '$(params.list[*])')];
    const source = demo([task('a', { when }), task('b', { reads: [or('a', String.raw`'$$ \n'`)], way: 0 })]);
    const { added, steps } = await expectKept(source, [{}, { params: { mode: 'p2' }, tasks: { a: wrote('w') } }]);
    expect({ added, steps }).toEqual({ added: [], steps: [String.raw`b <$$ \n>`, 'a , b <w>'] });
  });

  test('for a finally guard that the default makes false', async () => {
    const source = demo([task('a', { when: WHEN_ON })], {
      finally: [task('f', { when: [isIn(or('a', 'no'), 'yes')] })],
    });
    const { added, steps, output } = await expectKept(source, [{ tasks: { a: wrote('yes') } }, OFF]);
    expect({ added, steps }).toEqual({ added: [], steps: ['a , f ', ''] });
    expect(output).not.toContain('plumbline');
  });
});

describe('a producer keeps its guard', () => {
  const reader = task('b', { reads: [or('a', 'x')] });
  const guarded = task('a', { when: WHEN_ON });
  const withSpec = (more) => ({ ...guarded, taskSpec: { ...guarded.taskSpec, ...more } });
  const [step] = guarded.taskSpec.steps;

  test.for([
    ['with a sidecar', withSpec({ sidecars: [{ name: 'db', image: 'busybox', script: 'true' }] })],
    ['whose image is a param', withSpec({ steps: [{ ...step, image: '$(params.mode)' }] })],
    ['that may fail and go on', { ...guarded, onError: 'continue' }],
    ['whose status is read', guarded, { finally: [task('f', { reads: ['$(tasks.a.status)', '$(tasks.status)'] })] }],
    ['whose result is also a result of the pipeline', guarded, { results: [{ name: 'r', value: out('a') }] }],
  ])('%s', async ([, producer, rest]) => {
    const { added, output } = await expectKept(demo([producer, reader], rest), [OFF]);
    expect(added).toEqual(['plumbline-a-defaults']);
    const [compiled] = documentsOf(output)[0].spec.tasks;
    const authored = (key) => compiled.taskSpec[key].filter(({ name }) => !name.startsWith('plumbline-cop'));
    const taskSpec = { ...compiled.taskSpec, steps: authored('steps'), results: authored('results') };
    expect({ ...compiled, taskSpec }).toEqual(producer);
  });
});

test('two defaults of a result that nearly fills the size limit', async () => {
  const large = 'x'.repeat(2800);
  const source = demo([task('a'), task('b', { reads: [or('a', 'one'), or('a', 'two')] })]);
  const { steps } = await expectKept(source, [{ tasks: { a: wrote(large) } }, {}]);
  expect(steps).toEqual([`a , b <${large}><${large}>`, 'a , b <one><two>']);
});

test('arrays: whole, by item, from a param and in a chain', async () => {
  const producers = ['a', 'b'].map((name) => task(name, { writes: [LIST], onError: 'continue' }));
  const whole = [or('a', '[x, "y z"]'), or('a', 'params.list', '[*]'), or('a', 'tasks.b.results.out || []')];
  const source = demo(
    [
      ...producers,
      task('c', { reads: whole, as: LIST }),
      task('d', { reads: [or('a', 'none', '[1]')], when: [notIn('q', or('b', '[r]', '[*]'))] }),
    ],
    { results: [{ name: 'r', value: or('a', '[z]') }] },
  );
  const scenarios = [{ a: wrote([AWKWARD, '']) }, { a: wrote([]), b: wrote(['q']) }, { a: FAILS, b: wrote(['b']) }];
  const { steps, runs } = await expectKept(
    source,
    scenarios.map((tasks) => ({ tasks })),
  );
  expect(steps.slice(1)).toEqual(['a , b , c ', 'a , b , c <x><y z><p "1"><p2><b>, d <none>']);
  expect(runs.map(({ results }) => results.r)).toEqual([[AWKWARD, ''], [], ['z']]);
});

test('objects: whole, by key, from a param and in a finally task', async () => {
  const reads = [or('a', '{url="u", digest="d"}'), or('a', 'params.object')];
  const source = demo(
    [
      task('a', { writes: [OBJECT], when: WHEN_ON }),
      task('b', { reads, as: OBJECT }),
      task('c', { reads: [or('a', 'k', '.url')] }),
    ],
    {
      finally: [task('f', { reads: [reads[0], { url: or('a', 'fu', '.url'), digest: '$(params.mode)' }], as: OBJECT })],
    },
  );
  const { steps } = await expectKept(source, [OFF, { tasks: { a: wrote({ url: AWKWARD, digest: '' }) } }]);
  expect(steps[0]).toBe('b <u><d><pu><pd>, c <k>, f <u><d><fu><off>');
});

test.for([
  ['the keys get their defaults', [out('a', 'out.url'), out('a', 'out.digest')], 'a , b <w><d>'],
  ["a reader's own default for a key comes first", [or('a', 'mine', '.digest')], 'a , b <mine>'],
])('an object that is written in part: %s', async ([, reads, expected]) => {
  const properties = { url: { default: 'u' }, digest: { default: 'd' } };
  const source = demo([task('a', { writes: [{ ...OBJECT, properties }], when: WHEN_ON }), task('b', { reads })]);
  const { steps } = await expectKept(source, [{ tasks: { a: wrote({ url: 'w' }) } }, { tasks: { a: wrote({}) } }, OFF]);
  expect(steps[0]).toBe(expected);
});

test('a matrix as the producer, with a default for each run, and as the reader', async () => {
  const source = demo(
    [
      task('m', { axis: '$(params.list[*])', when: WHEN_ON, writes: [{ name: 'out', default: 'd' }] }),
      task('b', { reads: [out('m', 'out[*]'), or('m', '[none]', '[*]')], as: LIST }),
      task('c', { axis: or('m', '[only]', '[*]') }),
    ],
    { finally: [task('f', { reads: ['$(tasks.status)'] })] },
  );
  const two = { params: { list: ['1', '2'] } };
  const { steps } = await expectKept(source, [
    { ...two, tasks: { 'm-2': wrote('w') } },
    two,
    OFF,
    { params: { list: [] } },
  ]);
  expect(steps.slice(0, 3)).toEqual([
    'b <d><w><d><w>, c <d>, c <w>, f <Succeeded>, m <1>, m <2>',
    'b <d><none>, c <only>, f <Succeeded>, m <1>, m <2>',
    'b <d><none>, c <only>, f <Completed>',
  ]);
});

test('CEL guards: with a default, over a branch, and in a finally task', async () => {
  const source = demo(
    [
      task('probe'),
      task('a', { when: [{ cel: `'${out('probe')}' != 'no'` }], whenSkipped: 'skipBranch' }),
      task('b', { runAfter: ['a'] }),
      task('c', { when: [{ cel: `'${or('a', '"x"')}' == 'x' || '$(params.mode)' == 'off'` }] }),
    ],
    { finally: [task('f', { when: [{ cel: `'${or('a', 'x')}' == 'x'` }] })] },
  );
  const scenarios = [{ tasks: { probe: wrote('no') } }, { tasks: { probe: wrote('yes'), a: wrote('w') } }];
  const { steps } = await expectKept(source, scenarios, { featureFlags: { 'enable-cel-in-whenexpression': 'true' } });
  expect(steps).toEqual(['c , f , probe ', 'a , b , probe ']);
});

test('a false guard still ends the cascade below a root that only lacks a result', async () => {
  const source = demo([
    task('probe', { when: WHEN_ON }),
    task('root', { when: [notIn(out('probe'), 'no')], whenSkipped: 'skipBranch' }),
    task('off', { runAfter: ['root'], when: [isIn('$(params.mode)', 'never')] }),
    task('last', { runAfter: ['off'] }),
  ]);
  const { steps } = await expectKept(source, [
    OFF,
    { tasks: { probe: wrote('no') } },
    { tasks: { probe: wrote('yes') } },
  ]);
  expect(steps).toEqual(['last ', 'probe ', 'last , probe , root ']);
});

test('a chain that finds nothing skips its reader, or fails the run', async () => {
  const chain = or('a', 'tasks.b.results.out');
  const source = demo(
    [task('a', { when: WHEN_ON }), task('b'), task('c', { reads: [chain] }), task('d', { runAfter: ['c'] })],
    {
      finally: [task('f', { reads: [chain] })],
    },
  );
  const { steps, runs } = await expectKept(source, [OFF, { ...OFF, tasks: { b: wrote('w') } }, {}]);
  expect(steps.slice(0, 2)).toEqual(['b ', 'b , c <w>, d , f <w>']);
  expect(runs[2].reason).toBe('PipelineValidationFailed');
});

describe('a finally task', () => {
  const tasks = [task('first'), task('a', { runAfter: ['first'] })];

  test('and the results get the default after a stop, and what a failed task wrote', async () => {
    const source = demo(tasks, {
      finally: [task('f', { reads: [`v-${or('a', 'x')}`], way: 0 })],
      results: [{ name: 'r', value: or('a', 'y') }],
    });
    const scenarios = [{ first: FAILS }, { a: wrote('w', FAILS) }, { a: FAILS }];
    const { steps, runs } = await expectKept(
      source,
      scenarios.map((each) => ({ tasks: each })),
    );
    expect(steps).toEqual(['f <v-x>, first ', 'a , f <v-w>, first ', 'a , f <v-x>, first ']);
    expect(runs.map(({ results }) => results.r)).toEqual(['y', 'w', 'y']);
  });

  test('gets two values that each nearly fill the size limit', async () => {
    const large = 'x'.repeat(2800);
    const source = demo(tasks, { finally: [task('f', { reads: [or('first', 'x'), or('a', 'y')] })] });
    const { steps } = await expectKept(source, [{ tasks: { first: wrote(large), a: wrote(large) } }]);
    expect(steps).toEqual([`a , f <${large}><${large}>, first `]);
  });

  test('gets values that look like JSON as they are', async () => {
    const source = demo(tasks, { finally: [task('f', { reads: [or('a', 'null')] })] });
    const { steps } = await expectKept(source, [
      {},
      ...['["a"]', '"q"', AWKWARD].map((value) => ({ tasks: { a: wrote(value) } })),
    ]);
    expect(steps.slice(0, 2)).toEqual(['a , f <null>, first ', 'a , f <["a"]>, first ']);
  });

  test('keeps the meaning of its script, its step template and a reference in a step', async () => {
    const script = `#!/usr/bin/env bash\n[[ $$ =~ ^[0-9]+$ ]] && printf '%s;;' "$TEMPLATED" '$$(params.p) ${or('a', 'y')}' >>"$SCENARIO_FOLDER/log"`;
    const taskSpec = {
      params: [{ name: 'p' }],
      stepTemplate: { env: [{ name: 'TEMPLATED', value: '$(params.p)' }] },
      steps: [{ image: 'bash', script }],
    };
    const source = demo(tasks, { finally: [{ name: 'f', params: [{ name: 'p', value: or('a', 'x') }], taskSpec }] });
    expect((await expectKept(source, [{}])).steps).toEqual(['$x y, a , first , x']);
  });
});

describe('a Task that is referred to', () => {
  const made = (rest) => resource('Task', 'make', { ...spec('a', rest), params: [{ name: 'mode', default: 'own' }] });
  const calls = [{ name: 'a', taskRef: { name: 'make' }, when: WHEN_ON }];

  test('is embedded, and keeps its own default for a param that the pipeline also has', async () => {
    const takes = [{ name: 'mode' }];
    const source = `${made({ takes })}---\n${demo([...calls, task('b', { reads: [or('a', 'x')] })])}`;
    const { steps, added } = await expectKept(source, [{ tasks: { a: wrote('w') } }, OFF]);
    expect({ steps, added }).toEqual({ steps: ['a <own>, b <w>', 'b <x>'], added: [] });
  });

  test("has defaults that yield to the reader's, the run's and the pipeline task's", async () => {
    const writes = ['out', 'one', 'two'].map((name) => ({ name, default: 'task' }));
    const overrides = (names, value) => names.map((name) => ({ name, default: value }));
    const reads = [or('a', 'reader'), ...writes.map(({ name }) => out('a', name)), '$(context.pipeline.name)'];
    const run = {
      pipelineRef: { name: 'demo' },
      taskRunSpecs: [{ pipelineTaskName: 'a', results: overrides(['out'], 'run') }],
    };
    const source = [
      made({ writes }),
      demo([{ ...calls[0], results: overrides(['out', 'one'], 'call') }, task('b', { reads })]),
      resource('PipelineRun', 'once', run),
    ].join('---\n');
    expect((await expectKept(source, [{}, OFF])).steps[0]).toBe('a , b <reader><run><call><task><demo>');
  });

  test('checks its own results under tep-0048, so the reference stays', async () => {
    const source = `${made({})}---\n${demo(calls)}`;
    const { runs, output } = await expectKept(source, [{}, { tasks: { a: wrote('') } }], { semantics: ['tep-0048'] });
    expect(runs.map(({ reason }) => reason)).toEqual(['Failed', 'Succeeded']);
    expect(output).toContain(demo(calls));
  });
});

test('a result that is lifted from a step, under tep-0048 and with a default', async () => {
  const step = {
    name: 'work',
    image: 'busybox',
    results: [{ name: 'got' }],
    script: '[ $(params.mode) != on ] || printf w >$(step.results.got.path)',
  };
  const taskSpec = {
    params: [{ name: 'mode' }],
    results: [{ name: 'out', value: '$(steps.work.results.got)' }],
    steps: [step],
  };
  const source = demo(
    [
      { name: 'a', onError: 'continue', params: [{ name: 'mode', value: '$(params.mode)' }], taskSpec },
      task('b', { reads: [or('a', 'x')] }),
    ],
    {
      finally: [task('f', { reads: ['$(tasks.a.status)'] })],
    },
  );
  const { steps } = await expectKept(source, [{}, OFF], { semantics: ['tep-0048'] });
  expect(steps).toEqual(['b <w>, f <Succeeded>', 'b <x>, f <Failed>']);
});

test("a step template's command does not displace the added step's", async () => {
  const taskSpec = {
    results: [{ name: 'out' }],
    stepTemplate: { command: ['true'], args: ['x'] },
    steps: [{ image: 'busybox' }],
  };
  expect((await expectKept(demo([{ name: 'a', taskSpec }, task('b', { reads: [or('a', 'x')] })]), [{}])).steps).toEqual(
    ['b <x>'],
  );
});

test('an embedded child pipeline is compiled too', async () => {
  const reader = task('b', { reads: [or('a', 'x')], as: { type: 'string' } });
  const pipelineSpec = { tasks: [task('a', { when: [isIn('$(context.pipelineRun.namespace)', 'b')] }), reader] };
  const { steps } = await expectKept(demo([{ name: 'child', pipelineSpec }]), [{}], {
    featureFlags: { 'enable-api-fields': 'alpha' },
  });
  expect(steps).toEqual(['b <x>']);
});

test('added names are free, and short enough', async () => {
  const long = 'a'.repeat(63);
  const taken = `plumbline-${'a'.repeat(44)}-defaults`;
  const source = demo([task(long, { onError: 'continue' }), task(taken, { reads: [or(long, 'x')] })]);
  expect((await expectKept(source, [{}])).added).toEqual([`plumbline-${'a'.repeat(42)}-defaults-2`, taken]);
});

describe('what a Task has of its own', () => {
  const reader = task('f', { reads: [or('a', 'x')] });
  const producer = task('a', { when: WHEN_ON });
  const withSpec = (call, more) => ({ ...call, taskSpec: { ...call.taskSpec, ...more } });
  const [step] = reader.taskSpec.steps;
  const refusalOf = (final) => () => expectStock(demo([producer], { finally: [final] }));

  test('a PATH in its template does not reach the added steps', async () => {
    const path = { stepTemplate: { env: [{ name: 'PATH', value: '/opt/tools' }] } };
    const source = demo([withSpec(producer, path)], { finally: [withSpec(reader, path)] });
    const { steps } = await expectKept(source, [{ tasks: { a: wrote('(a) $(b)') } }]);
    expect(steps).toEqual(['a , f <(a) $(b)>']);
  });

  test('a variable that is named like an added one keeps its value', async () => {
    const env = [...step.env, { name: 'PLUMBLINE_RESULT_1', value: 'own' }];
    const steps = [{ ...step, env, script: `${step.script}\n[ "$PLUMBLINE_RESULT_1" = own ]` }];
    const { runs } = await expectKept(demo([producer], { finally: [withSpec(reader, { steps })] }), [{}]);
    expect(runs[0].status).toBe('Succeeded');
  });

  test('an item of an array param keeps it from running hollow', async () => {
    const steps = [{ image: 'busybox', script: 'echo $(params.list[0])' }];
    const params = [{ name: 'list', value: '$(params.items[*])' }];
    const picks = { ...withSpec(producer, { params: [{ name: 'list', type: 'array' }], steps }), params };
    const source = demo([picks, reader], { params: [...PARAMS, { name: 'items', type: 'array', default: [] }] });
    expect((await expectKept(source, [OFF])).steps).toEqual(['f <x>']);
  });

  test('its params get their types where it is embedded in a child pipeline', async () => {
    const made = resource('Task', 'make', { ...spec('a'), params: [{ name: 'x', default: 'y' }] });
    const tasks = [
      { name: 'a', taskRef: { name: 'make' } },
      task('b', { reads: [or('a', 'x')], as: { type: 'string' } }),
    ];
    const source = `${made}---\n${demo([{ name: 'child', pipelineSpec: { tasks } }])}`;
    const { steps } = await expectKept(source, [{}], { featureFlags: { 'enable-api-fields': 'alpha' } });
    expect(steps).toEqual(['a , b <x>']);
  });

  test('a result beside a default still skips a finally task, though no step uses the param', async () => {
    const unused = withSpec(task('f', { reads: [`${or('first', 'x')} ${out('a')}`] }), spec('f'));
    const source = demo([task('first'), producer], { finally: [unused] });
    expect((await expectKept(source, [OFF])).steps).toEqual(['first ']);
  });

  test('the old spelling of a param gets the default too', async () => {
    const steps = [
      { ...step, env: step.env.map((each) => ({ ...each, value: each.value.replace('$(', '$(inputs.') })) },
    ];
    const source = demo([producer], { finally: [withSpec(reader, { steps })] });
    expect((await expectKept(source, [OFF])).steps).toEqual(['f <x>']);
  });

  test("an enum, and imports that have to come first, are refused in a finally task's", () => {
    expect(refusalOf(withSpec(reader, { params: [{ name: 'p0', enum: ['y'] }] }))).toThrow(/enum/);
    for (const lines of [
      'from __future__ import (\n annotations)\n"$(params.p0)"',
      '"$(params.p0)"\nfrom __future__ import annotations',
    ]) {
      const steps = [{ image: 'python', script: `#!/usr/bin/env python3\n${lines}\n` }];
      expect(refusalOf(withSpec(reader, { steps }))).toThrow(/__future__/);
    }
  });
});
