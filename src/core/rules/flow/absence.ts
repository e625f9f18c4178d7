/** Why a result is absent in an example run, as places and words for a finding. */
import { producerOf } from '../../analysis/inputs.ts';
import { succeeded } from '../../analysis/questions.ts';
import type { View } from '../../analysis/view.ts';
import {
  type Mention,
  placeOfGuards,
  type Plan,
  type PlannedTask,
  taskNamed,
  tasksInOrder,
} from '../../engine/plan.ts';
import { type RunState, stateOf } from '../../engine/state.ts';
import { quote } from '../../text/wording.ts';
import type { Label } from '../rule.ts';

export interface Absence {
  /** The words that follow "when" in a message. */
  readonly phrase: string;
  readonly labels: readonly Label[];
  readonly producer: PlannedTask;
  readonly isSkipped: boolean;
}

/** The task where a skip began. */
function originOf(state: RunState, first: PlannedTask): PlannedTask {
  for (let task = first; ;) {
    const current = stateOf(state, task);
    if (!('cause' in current)) return task;
    const { cause, evidence } = current;
    const before =
      'task' in cause ? cause.task : cause.kind === 'guard' ? undefined : evidence?.firstAbsent?.target.task;
    const next = before === undefined ? undefined : taskNamed(state.plan, before);
    if (next === undefined) return task;
    task = next;
  }
}

export function absenceIn(state: RunState, { target }: Mention): Absence | undefined {
  const producer = taskNamed(state.plan, target.task);
  if (producer === undefined) return undefined;
  const origin = originOf(state, producer);
  const [name, current] = [quote(origin.name), stateOf(state, origin)];
  const andProducer = origin === producer ? '' : `, and ${quote(producer.name)} is skipped`;
  if (current.phase === 'Failed') {
    const place = current.launch.continuesOnError ? (origin.onError?.node ?? origin.place) : origin.place;
    const label = current.launch.continuesOnError ? `the run goes on when ${name} fails` : `${name} can fail`;
    return {
      phrase: `${name} fails`,
      labels: [{ place, label: label + andProducer }],
      producer,
      isSkipped: origin !== producer,
    };
  }
  if (current.phase === 'Succeeded') {
    const labels = [{ place: origin.place, label: `${name} can succeed without writing a result${andProducer}` }];
    return { phrase: `${name} does not write a result`, labels, producer, isSkipped: origin !== producer };
  }
  const guard = current.evidence?.guards.find(({ holds }) => !holds)?.guard;
  const label = `this ${guard === undefined ? 'task' : 'guard'} ${guard === undefined ? 'can be skipped' : `skips ${name}`}${origin === producer ? '' : `, and ${quote(producer.name)} with it`}`;
  const place =
    guard === undefined ? placeOfGuards(origin) : guard.kind === 'cel' ? guard.expression.node : guard.place;
  return { phrase: `${quote(producer.name)} is skipped`, labels: [{ place, label }], producer, isSkipped: true };
}

/**
 * False where the producer succeeds without writing a result that is not optional. `script/unwritten-result` covers
 * that.
 */
export function isNotOmittedByScript<Truth>(view: View<Truth>, { target }: Mention): Truth {
  const { task, result } = producerOf(view.plan, target);
  return result?.optional === true ? view.true : view.not(succeeded(view, task));
}

/** The tasks whose results this one reads with no default. */
export function producersOf(plan: Plan, task: PlannedTask): PlannedTask[] {
  return [
    ...new Set(task.mentions.flatMap(({ covered, target }) => (covered ? [] : (taskNamed(plan, target.task) ?? [])))),
  ];
}

/** For each task, the tasks outside `finally` that read one of its results with no default. Parents come first. */
export function readersByProducer(plan: Plan): Map<PlannedTask, PlannedTask[]> {
  const readers = new Map<PlannedTask, PlannedTask[]>();
  for (const task of tasksInOrder(plan).filter(({ isFinally }) => !isFinally)) {
    for (const producer of producersOf(plan, task)) {
      if (!readers.has(producer)) readers.set(producer, []);
      readers.get(producer)?.push(task);
    }
  }
  return readers;
}
