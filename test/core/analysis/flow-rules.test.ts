import { describe, expect, test } from 'vitest';
import { Analysis } from '../../../src/core/analysis/analysis.ts';
import { runs } from '../../../src/core/analysis/questions.ts';
import { WITH_FAILURES } from '../../../src/core/analysis/space.ts';
import { outcomeOf } from '../../../src/core/engine/outcome.ts';
import { simulate } from '../../../src/core/engine/simulate.ts';
import { checkSnapshot } from '../../../src/core/rules/check.ts';
import { UNKNOWN_FACTS } from '../../../src/core/shell/summarize-paths.ts';
import { CORPUS, hasCorpus, readCases } from '../../support/cases.ts';
import { findingsOn } from '../../support/findings.ts';
import { isIn, notIn, out, pipeline, planOf, resource, task } from '../../support/pipelines.ts';
import { openSnapshot } from '../../support/projects.ts';

const MODE = { name: 'mode', default: 'fast' };
const FAST = [isIn('$(params.mode)', 'fast')];
const SLOW = [notIn('$(params.mode)', 'fast')];
const writing = (value) => `printf ${value} > $(results.out.path)`;
const spec = (tasks, rest = {}) => ({ params: [MODE], tasks, ...rest });
const found = (text, settings) =>
  findingsOn(typeof text === 'string' ? text : pipeline(text), '', settings).filter(({ rule }) =>
    /^(flow|script)\//.test(rule),
  );
const summary = (text, settings?) =>
  found(text, settings).map(({ severity, rule, task: name }) => `${severity} ${rule.split('/')[1]} ${name}`);

describe('is silent on', () => {
  test.each(
    Object.entries({
      'a consumer with the same guard': spec([
        task('a', { when: FAST }),
        task('b', { when: FAST, params: { x: out('a') } }),
      ]),
      'the same guard in CEL': spec([
        task('a', { when: FAST }),
        task('b', { when: [{ cel: "!('$(params.mode)' != 'fast')" }], params: { x: out('a') } }),
      ]),
      'a narrower guard': spec([
        task('a', { when: [isIn('$(params.mode)', 'fast', 'slow')] }),
        task('b', { when: FAST, params: { x: out('a') } }),
      ]),
      'a guard on an interpolated value': spec([
        task('a', { when: [isIn('v-$(params.mode)', 'v-fast')] }),
        task('b', { when: FAST, params: { x: out('a') } }),
      ]),
      'a default': spec([task('a', { when: FAST }), task('b', { params: { x: '$(tasks.a.results.out || none)' } })]),
      'a chain over exclusive tasks': spec([
        task('a', { when: FAST }),
        task('b', { when: SLOW }),
        task('c', { params: { x: '$(tasks.a.results.out || tasks.b.results.out)' } }),
      ]),
      'CEL that cannot be modelled': spec([
        task('a', { when: [{ cel: "'$(params.mode)'.matches('^[0-9]{3}x|y') && size('$(params.mode)') > 70" }] }),
      ]),
      'a templated guard': spec([
        task('a', { when: [isIn('{{ event }}', 'push')] }),
        task('b', { when: [notIn('push', '{{ event }}')] }),
      ]),
      'a guard on the run name, uid or namespace': spec(
        ['name', 'uid', 'namespace'].map((field) =>
          task(field, { when: [isIn(`$(context.pipelineRun.${field})`, 'prod')] }),
        ),
      ),
      'two params compared': spec([task('a', { when: [isIn('$(params.mode)', '$(params.wanted)')] })], {
        params: [MODE, { name: 'wanted', default: 'slow' }],
      }),
      'two members of one array': spec(
        [task('a', { when: [isIn('x', '$(params.list[*])'), isIn('y', '$(params.list[*])')] })],
        { params: [{ name: 'list', type: 'array' }] },
      ),
      'a whole array as input': spec([task('a', { when: [isIn('$(params.list[*])', '["x","y"]')] })], {
        params: [{ name: 'list', type: 'array' }],
      }),
      'an optional workspace': spec([task('a', { when: [isIn('$(workspaces.cache.bound)', 'true')] })], {
        workspaces: [{ name: 'cache', optional: true }],
      }),
      'a default that only an unwritten result brings': spec([
        task('a'),
        task('b', { when: [isIn('$(tasks.a.results.out || none)', 'none')] }),
      ]),
      'a failure reason': spec([task('a')], {
        finally: [task('f', { when: [isIn('$(tasks.a.reason)', 'TaskRunTimeout')] })],
      }),
      'a finally task guarded on its producer': spec([task('a', { when: FAST })], {
        finally: [task('f', { when: [isIn('$(tasks.a.status)', 'Succeeded')], params: { x: out('a') } })],
      }),
      'what a script writes before it fails': spec(
        [task('a', { script: `if work; then ${writing('ok')}; else ${writing('bad')}; exit 1; fi` })],
        { finally: [task('f', { when: [isIn(out('a'), 'bad')] })] },
      ),
      '"Succeeded" where nothing can be skipped': spec([task('a')], {
        finally: [task('f', { when: [isIn('$(tasks.status)', 'Succeeded')] })],
      }),
      'a task of its own for "Completed"': spec([task('a', { when: FAST })], {
        finally: ['Succeeded', 'Completed'].map((status) =>
          task(status.toLowerCase(), { when: [isIn('$(tasks.status)', status)] }),
        ),
      }),
      'a number from a required param': spec([task('a', { when: [{ cel: "int('$(params.count)') > 2" }] })], {
        params: [{ name: 'count' }],
      }),
      'a bracketed twin of a result': spec([
        task('a'),
        task('b', { when: [isIn(out('a'), "$(tasks.a.results['out'])")] }),
      ]),
      'a fallback that a later step writes if a program did not': spec([
        task('a', {
          taskSpec: {
            steps: [
              { image: 'app', command: ['work'] },
              { image: 'busybox', script: `[ -e $(results.out.path) ] || ${writing('none')}` },
            ],
          },
        }),
        task('b', { when: [notIn(out('a'), 'none')] }),
      ]),
      'the same within one step': spec([
        task('a', { script: `work\nif [ ! -f $(results.out.path) ]; then ${writing('none')}; fi` }),
        task('b', { when: [notIn(out('a'), 'none')] }),
      ]),
      'a guard that lists the newline': spec([
        task('a', { script: 'echo "$X" > $(results.out.path)' }),
        task('b', { when: [isIn(out('a'), 'true\n')] }),
      ]),
      'an unwritten result with a default': spec([
        task('a', { script: 'true', writes: [{ name: 'out', default: 'x' }] }),
        task('b', { params: { x: out('a') } }),
      ]),
      'an unwritten result that nobody reads': spec([task('a', { script: 'true' })]),
    }),
  )('%s', (_, given) => {
    expect(summary(given)).toEqual([]);
  });
});

describe('reports', () => {
  const listResult = [{ name: 'out', type: 'array' }];
  test.each(
    Object.entries({
      'one cascade for several readers': [
        spec([
          task('a', { when: FAST }),
          task('b', { params: { x: out('a') } }),
          task('c', { when: [isIn('$(params.mode)', 'fast', 'slow')], params: { x: out('a') } }),
        ]),
        'warning skip-cascade b',
      ],
      'a wider guard on the consumer': [
        spec([
          task('a', { when: FAST }),
          task('b', { when: [isIn('$(params.mode)', 'fast', 'slow')], params: { x: out('a') } }),
        ]),
        'warning skip-cascade b',
      ],
      'a true guard that is left as text': [
        spec([
          task('a', { when: FAST }),
          task('s'),
          task('b', { when: [isIn(out('s'), 'go')], params: { x: out('a') } }),
        ]),
        'warning skip-cascade b',
      ],
      'a cascade behind a regular expression': [
        spec([
          task('a', { when: [{ cel: "!'$(params.mode)'.matches('^release/v[0-9]+$')" }] }),
          task('b', { params: { x: out('a') } }),
        ]),
        'info skip-cascade b',
      ],
      'a cascade from an optional workspace': [
        spec([task('a', { when: [isIn('$(workspaces.w.bound)', 'false')] }), task('b', { params: { x: out('a') } })], {
          workspaces: [{ name: 'w', optional: true }],
        }),
        'info skip-cascade b',
      ],
      'a cascade from an object key': [
        spec([task('a', { when: [isIn('$(params.repo.branch)', 'main')] }), task('b', { params: { x: out('a') } })], {
          params: [{ name: 'repo', properties: { url: {}, branch: {} }, default: { url: 'u', branch: 'main' } }],
        }),
        'info skip-cascade b',
      ],
      'a cascade from an array item': [
        spec([
          task('s', { writes: listResult }),
          task('a', { when: [notIn('$(tasks.s.results.out[1])', 'x')] }),
          task('b', { params: { x: out('a') } }),
        ]),
        'info skip-cascade b',
      ],
      'contradictory CEL': [
        spec([task('a', { when: [{ cel: "'$(params.mode)' in ['a', 'b'] && '$(params.mode)' == 'c'" }] })]),
        'error never-runs a',
      ],
      'a guard against its own producer': [
        spec([task('a', { when: FAST }), task('b', { when: SLOW, params: { x: out('a') } })]),
        'error never-runs b',
      ],
      'a value that the script never writes': [
        spec([
          task('a', { script: `if work; then ${writing('yes')}; else ${writing('no')}; fi` }),
          task('b', { when: [isIn(out('a'), 'true')] }),
        ]),
        'error never-runs b',
      ],
      'a dead task once, with its followers': [
        spec([
          task('a', { when: [isIn('x', 'y')] }),
          task('b', { params: { x: out('a') } }),
          task('c', { runAfter: ['b'] }),
        ]),
        'error never-runs a',
      ],
      'what only a cancellation reaches': [
        spec([task('a')], { finally: [task('f', { when: [isIn('$(tasks.a.status)', 'None')] })] }),
        'warning never-runs f',
      ],
      'what only "" through an enum reaches': [
        spec([task('a', { when: [notIn('$(params.mode)', 'fast', 'slow')] })], {
          params: [{ ...MODE, enum: ['fast', 'slow'] }],
        }),
        'warning never-runs a',
      ],
      'a guard that covers its enum': [
        spec([task('a', { when: [isIn('$(params.mode)', 'fast', 'slow')] })], {
          params: [{ ...MODE, enum: ['fast', 'slow'] }],
        }),
        'warning constant-guard a',
      ],
      'a tautology in CEL': [
        spec([task('a', { when: [{ cel: "'$(params.mode)' != 'a' || '$(params.mode)' != 'b'" }] })]),
        'warning constant-guard a',
      ],
      'a skipped result read by a step': [
        spec([task('a', { when: FAST }), task('b', { script: `echo ${out('a')}` })]),
        'warning missing-result b',
      ],
      'an optional result with no default': [
        spec([task('a', { writes: [{ name: 'out', optional: true }] }), task('b', { params: { x: out('a') } })]),
        'warning missing-result b',
      ],
      'an unguarded finally task': [
        spec([task('a')], { finally: [task('f', { params: { x: out('a') } })] }),
        'info finally-skipped f',
      ],
      'a failure notice on "Completed"': [
        spec([task('a', { when: FAST })], { finally: [task('f', { when: [notIn('$(tasks.status)', 'Succeeded')] })] }),
        'warning status-gap f',
      ],
      'a status gap in CEL': [
        spec([task('a', { when: FAST })], {
          finally: [task('f', { when: [{ cel: "'$(tasks.status)' == 'Succeeded'" }] })],
        }),
        'warning status-gap f',
      ],
      'a result lost to an ignored failure': [
        spec([task('a', { onError: 'continue' })], { results: [{ name: 'r', value: out('a') }] }),
        'warning lost-pipeline-result a',
      ],
      'CEL that is no boolean': [spec([task('a', { when: [{ cel: "'$(params.mode)'" }] })]), 'error cel-error a'],
      'CEL that a default breaks': [
        spec([task('a', { when: [{ cel: "'$(params.mode)' == 'x'" }] })], {
          params: [{ name: 'mode', default: "it's" }],
        }),
        'warning cel-error a',
      ],
      'CEL that an enum value breaks': [
        spec([task('a', { when: [{ cel: "int('$(params.mode)') > 1" }] })], {
          params: [{ name: 'mode', default: '1', enum: ['1', '2', 'all'] }],
        }),
        'warning cel-error a',
      ],
      'a newline in CEL': [
        spec([
          task('a', { script: 'echo true > $(results.out.path)' }),
          task('b', { when: [{ cel: `'${out('a')}' == 'true'` }] }),
        ]),
        'warning trailing-newline a',
      ],
      'a newline that hides an empty value': [
        spec([
          task('a', { script: 'echo "$X" | tee $(results.out.path)' }),
          task('b', { when: [notIn(out('a'), '')] }),
        ]),
        'warning trailing-newline a',
      ],
      'one early exit for two results': [
        spec([
          task('a', {
            writes: ['out', 'more'],
            script: `work && exit 0\n${writing('x')}\nprintf y > $(results.more.path)`,
          }),
          task('b', { params: { x: out('a'), y: out('a', 'more') } }),
        ]),
        'warning unwritten-result a',
      ],
    }),
  )('%s', (_, [given, expected]) => {
    expect(summary(given)).toEqual([expected]);
  });
});

describe('a PipelineRun narrows the paths', () => {
  const cascade = spec([task('a', { when: FAST }), task('b', { params: { x: out('a') } })]);
  const run = (value, pipelineSpec = cascade) =>
    resource('PipelineRun', 'run', { params: [{ name: 'mode', value }], pipelineSpec });

  test('to its own params', () => {
    expect(summary(run('fast'))).toEqual([]);
    expect(summary(run('slow'))).toEqual(['info never-runs a']);
  });

  test('but not where a value is templated', () => {
    expect(summary(run('{{ mode }}'))).toEqual(['info skip-cascade b']);
  });

  test('and an empty array is then sure to end it', () => {
    const spread = {
      params: [{ name: 'mode', type: 'array' }],
      tasks: [task('a'), task('b', { when: [isIn('x', '$(params.mode[*])')] })],
    };
    expect(summary(run([], spread))).toContain('error empty-values b');
  });
});

test('the switches change what is found', () => {
  const cascade = spec([task('a', { when: FAST }), task('b', { params: { x: out('a') } })]);
  expect(summary(cascade, { semantics: ['empty-results'] })).toEqual([]);
  const opposed = spec([task('a', { when: FAST }), task('b', { when: SLOW, runAfter: ['a'] })]);
  expect([summary(opposed), summary(opposed, { semantics: ['tep-0007'] })]).toEqual([[], ['error never-runs b']]);
  expect(summary(spec([task('a', { script: 'true' })]), { semantics: ['tep-0048'] })).toEqual([
    'warning unwritten-result a',
  ]);
});

test('a result that goes with a flag, on which its reader is guarded, is only noted', () => {
  const script =
    'if [ -f x ]; then printf true > $(results.out.path); printf a > $(results.two.path); else printf false > $(results.out.path); fi';
  const withGuard = (guard) =>
    spec([task('a', { writes: ['out', 'two'], script }), task('b', { when: [guard], params: { x: out('a', 'two') } })]);
  expect(summary(withGuard(isIn(out('a'), 'true')))).toEqual(['info unwritten-result a']);
  expect(summary(withGuard(notIn(out('a'), 'false')))).toEqual(['warning unwritten-result a']);
});

test('a witness is a smallest one', () => {
  const names = ['p', 'q', 'r'];
  const cel = "'$(params.p)' == '0' && '$(params.q)' == '0' || '$(params.r)' == '0'";
  const params = [...names, 's'].map((name) => ({ name, default: '0' }));
  const [{ witness }] = found({
    params,
    tasks: [task('a', { when: [{ cel }, isIn('$(params.s)', '0')] }), task('b', { params: { x: out('a') } })],
  });
  expect(witness.scenario).toEqual({ pipeline: 'demo', params: { s: 'other' } });
});

test('a question past the budget is undecided, and is named', () => {
  const plan = planOf(pipeline(spec([task('a', { when: FAST }), task('b', { runAfter: ['a'] })])));
  const analysis = new Analysis(plan, () => UNKNOWN_FACTS, { budget: 0 });
  expect(analysis.can('whether b runs', runs(plan.tasks[1]), [WITH_FAILURES])).toBeUndefined();
  expect([...analysis.undecided]).toEqual(['whether b runs']);
});

test('a pipeline too hard for the budget gets a warning, not silence or a false error', () => {
  // Thirteen params that must all differ, with twelve values to share.
  const values = Array.from({ length: 12 }, (_, index) => `v${index}`);
  const names = [...values.keys(), 12].map((index) => `p${index}`);
  const pairs = names.flatMap((a, index) => names.slice(0, index).map((b) => [a, b]));
  const when = pairs.map(([a, b]) => ({
    cel: values.map((value) => `('$(params.${a})' != '${value}' || '$(params.${b})' != '${value}')`).join(' && '),
  }));
  const given = { params: names.map((name) => ({ name, default: 'v0', enum: values })), tasks: [task('a', { when })] };
  const [finding, ...others] = found(given);
  expect([finding.rule, others]).toEqual(['flow/undecided', []]);
  expect(finding.help).toContain('whether "a" can run');
});

test('no task that ran in a recorded case is said never to run, and every witness shows its finding', () => {
  for (const { id, yaml, semantics, expect: recorded } of [
    ...readCases('scheduling-named'),
    ...readCases('scheduling-random').slice(0, 300),
    ...readCases('proposals').slice(0, 150),
  ]) {
    for (const { rule, task: name, witness } of found(yaml, { semantics })) {
      const states = witness && outcomeOf(simulate(witness.plan, witness.scenario).state).tasks;
      expect(rule === 'flow/never-runs' && recorded.tasks?.[name].runs, `${id} ${name}`).toBeFalsy();
      if (rule === 'flow/skip-cascade' || rule === 'flow/finally-skipped')
        expect(states[name].state, id).toBe('Skipped');
      if (rule === 'flow/missing-result' && name) expect(states[name].state, id).toBe('NotStarted');
    }
  }
});

test.skipIf(!hasCorpus)('on operator-pipelines', async () => {
  const findings = checkSnapshot(await openSnapshot(['operator-pipelines'], { cwd: CORPUS }));
  const mixed = (name) =>
    findings.filter(({ rule, pipeline: owner }) => rule === 'when/mixed-results' && owner === name).length;
  expect([mixed('operator-hosted-pipeline'), mixed('operator-release-pipeline')]).toEqual([19, 7]);
  const cascades = findings.filter(({ rule }) => rule === 'flow/skip-cascade');
  expect(cascades.map(({ task: name, related }) => [name, related[0].label])).toEqual([
    ['open-pull-request', 'this guard skips "upload-artifacts"'],
  ]);
  expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
});
