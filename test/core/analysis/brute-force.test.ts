import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Analysis } from '../../../src/core/analysis/analysis.ts';
import { all, any } from '../../../src/core/analysis/logic/combine.ts';
import { runView } from '../../../src/core/analysis/run-view.ts';
import { WITH_FAILURES } from '../../../src/core/analysis/space.ts';
import { initialState, transition } from '../../../src/core/engine/transition.ts';
import { UNKNOWN_FACTS } from '../../../src/core/shell/summarize-paths.ts';
import { planOf } from '../../support/pipelines.ts';
import { randomPipelines, TEXTS } from './random-pipelines.ts';

const VERDICTS = [
  'runs',
  'stopping',
  'branch',
  'guard',
  'parent',
  'missing-result',
  'cannot-start',
  'empty-matrix',
  'hangs',
];
const REASONS = [
  'Succeeded',
  'Completed',
  'Failed',
  'PipelineValidationFailed',
  'CouldntGetPipelineResult',
  'PipelineRunTimeout',
];
const LISTS = [
  [],
  ...[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15].map((bits) => TEXTS.filter((_, at) => bits & (1 << at))),
];

/** Everything that can be seen of a run: how each task was decided, which failed, and how the run ended. */
const observations = (view) => [
  ...view.plan.tasks.flatMap((task) => [
    ...VERDICTS.map((verdict) => view.verdict(task, verdict)),
    view.failed(task),
    view.skipped(task),
  ]),
  ...REASONS.map((reason) => view.ends(reason)),
];

/** Drives the engine through every value, every ending and every order. */
function everyRun(plan, text) {
  const seen = new Map();
  const guarded = new Set(
    plan.tasks.flatMap((task) =>
      task.mentions.filter(({ site }) => site === 'when').flatMap(({ reference }) => reference.text.match(/t\d/g)),
    ),
  );
  const valuesOf = (task) => (guarded.has(task.name) ? TEXTS : ['y']);
  const explore = (state, visited) => {
    const key = JSON.stringify(state.tasks.map((task) => [task.phase, task.cause?.kind, task.results]));
    if (visited.has(key) || state.abort) return;
    visited.add(key);
    const running = state.tasks.filter(({ phase }) => phase === 'Running');
    if (running.length === 0) {
      const observed = observations(runView(state));
      seen.set(observed.join(), observed);
    }
    for (const { launch } of running) {
      for (const status of ['Succeeded', 'Failed']) {
        for (const results of [{}, ...valuesOf(launch.task).map((value) => ({ out: value }))]) {
          const runs = launch.runs.map(() => ({ status, results }));
          explore(transition(state, { type: 'finished', task: launch.task.name, runs }).state, visited);
        }
      }
    }
  };
  const lists = text.includes('- $(params.list')
    ? LISTS.slice(1)
    : text.includes('params.list')
      ? LISTS.slice(0, 2)
      : [['a']];
  for (const mode of TEXTS.filter((each) => each !== 'z' || !text.includes('enum'))) {
    for (const list of lists)
      explore(transition(initialState(plan, { params: { mode, list } }), { type: 'start' }).state, new Set());
  }
  return [...seen.values()];
}

test.each(['1.15.0', '0.68.1'])(
  'on %s the analysis finds and can show exactly the runs that brute force does',
  (tekton) => {
    fc.assert(
      fc.property(randomPipelines, ({ text, semantics }) => {
        // Without its run, so that an embedded pipeline's params are free too.
        const plan = { ...planOf(text, semantics, undefined, tekton), run: undefined };
        const analysis = new Analysis(plan, () => ({ ...UNKNOWN_FACTS, written: 'sometimes' }));
        const matches = (view, observed) =>
          all(
            view,
            observations(view).map((truth, at) => (observed[at] ? truth : view.not(truth))),
          );
        const runs = everyRun(plan, text);
        const somethingElse = (view) =>
          view.and(
            view.not(view.aborts()),
            view.not(
              any(
                view,
                runs.map((observed) => matches(view, observed)),
              ),
            ),
          );
        expect(analysis.can('', somethingElse, [WITH_FAILURES]), 'a run that the engine never makes').toBe(false);
        for (const observed of runs)
          expect(
            analysis.witness('', (view) => matches(view, observed), { assuming: [WITH_FAILURES] }),
            observed.join(),
          ).toBeDefined();
      }),
      { seed: 4, numRuns: Number(process.env.PLUMBLINE_PROPERTY_RUNS ?? 60) },
    );
  },
);
