/** Compares an outcome with what a test expects. Only the keys that the test gives are compared. */
import type { Outcome, TaskOutcome } from '../engine/outcome.ts';
import type { Plan } from '../engine/plan.ts';
import type { RunState } from '../engine/state.ts';
import { requireTask, unknownName } from '../formats/check-scenario.ts';
import type { Locate, Path } from '../formats/read-data.ts';
import type { Expectation } from '../formats/test-file.ts';
import { own } from '../tekton/value.ts';
import { matrixParams } from '../tekton/walk.ts';
import { InputError } from '../text/input-error.ts';
import { isSameData } from '../text/same-data.ts';
import type { Span } from '../text/span.ts';

export interface Mismatch {
  /** As in `tasks.deploy.state`. */
  readonly path: string;
  readonly expected: unknown;
  /** Absent where the outcome has no such value. */
  readonly actual: unknown;
  readonly place: Span | undefined;
  /** The task whose decision explains it. */
  readonly task: string | undefined;
  /** Which run it is about, where a test has several. */
  readonly state?: RunState;
}

interface ValueCheck {
  readonly path: Path;
  readonly expected: unknown;
  readonly actual: unknown;
  readonly task?: string;
}

type ExpectedTask = NonNullable<Expectation['tasks']>[string];

function taskChecks(
  plan: Plan,
  name: string,
  expected: ExpectedTask,
  actual: TaskOutcome | undefined,
  locate: Locate,
): ValueCheck[] {
  const path = ['tasks', name];
  const task = requireTask(plan, name, locate(path, 'key'));
  if (typeof expected === 'string') return [{ path, expected, actual: actual?.state }];
  const passed = [...task.params, ...matrixParams(task.source)];
  const runs = actual?.runs ?? [];
  const params = (expected.runs ?? []).flatMap((run, index) =>
    Object.entries(run.params ?? {}).map(([param, value]): ValueCheck => {
      const at = [...path, 'runs', index, 'params', param];
      if (!passed.some((each) => each.name === param))
        throw unknownName(name, 'param passed by the pipeline named', param, passed, locate(at, 'key'));
      return { path: at, expected: value, actual: own(runs[index]?.params, param) };
    }),
  );
  return [
    { path: [...path, 'state'], expected: expected.state, actual: actual?.state },
    { path: [...path, 'skipReason'], expected: expected.skipReason, actual: actual?.skipReason },
    { path: [...path, 'runs', 'length'], expected: expected.runs?.length, actual: runs.length },
    ...(expected.runs?.length === runs.length ? params : []),
  ];
}

/** `locate` starts at the `expect` key. A name that the pipeline does not have throws, and is not a mismatch. */
export function mismatchesOf(plan: Plan, expected: Expectation, outcome: Outcome, locate: Locate): Mismatch[] {
  const results = Object.entries(expected.results ?? {}).map(([name, value]): ValueCheck => {
    const result = plan.results.find((each) => each.name === name);
    if (result === undefined)
      throw unknownName(plan.name, 'result', name, plan.results, locate(['results', name], 'key'));
    return {
      path: ['results', name],
      expected: value,
      actual: own(outcome.results, name) ?? null,
      task: result.mentions[0]?.target.task,
    };
  });
  const tasks = Object.entries(expected.tasks ?? {}).flatMap(([task, each]) =>
    taskChecks(plan, task, each, own(outcome.tasks, task), locate).map((check) => ({ ...check, task })),
  );
  const all: ValueCheck[] = [
    { path: ['status'], expected: expected.status, actual: outcome.status },
    { path: ['reason'], expected: expected.reason, actual: outcome.reason },
    ...tasks,
    ...results,
  ];
  const checks = all.filter((check) => check.expected !== undefined);
  if (checks.length === 0)
    throw new InputError('this test expects nothing, so it cannot fail', { place: locate([], 'key') });
  return checks
    .filter((check) => !isSameData(check.expected, check.actual))
    .map(({ path, task, ...values }) => ({ ...values, path: path.join('.'), place: locate(path), task }));
}
