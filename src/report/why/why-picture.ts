/** A recorded run on a graph, and the pipeline to draw where there are no sources. */
import { guardTemplates, type Plan, taskNamed } from '../../core/engine/plan.ts';
import { causeKindOf, stateOf } from '../../core/engine/state.ts';
import { isObject, type JsonObject, listAt, textAt, valueAt, withValue } from '../../core/events/json.ts';
import { checkGuard } from '../../core/engine/guards.ts';
import { withoutTrueParts } from '../../core/finished/deciding-parts.ts';
import { skeletonOf } from '../../core/finished/skeleton.ts';
import type { Json } from '../../core/yaml/nodes.ts';
import { plainText } from '../graph/diagram.ts';
import { type RunMarks, runMarksOf, STATE_SYMBOLS, type TaskMark } from '../graph/run-marks.ts';
import type { Explained } from './account.ts';
import { verdictOf } from './why-report.ts';

/** `drawn` has the tasks that ran, perhaps in another order. */
export function marksOn(drawn: Plan, explained: Explained): RunMarks {
  const { state, standings, run } = explained;
  const marks = runMarksOf(state).tasks;
  const tasks = drawn.tasks.map(({ name }): TaskMark => {
    const index = taskNamed(state.plan, name)?.index ?? -1;
    const mark = marks[index] ?? { state: 'NotStarted', text: '', guards: [], causedBy: undefined };
    const causedBy = taskNamed(drawn, state.plan.tasks[mark.causedBy ?? -1]?.name ?? '')?.index;
    if (standings[index] === 'Running') return { ...mark, state: 'NotStarted', text: '… running' };
    return standings[index] === 'Unknown' ? { ...mark, state: 'NotStarted', text: '? started' } : { ...mark, causedBy };
  });
  const status = run.status === 'Succeeded' ? run.status : 'Failed';
  return {
    status,
    verdict: plainText(`${run.status === 'Running' ? '…' : STATE_SYMBOLS[status]} ${verdictOf(explained)}`),
    tasks,
  };
}

/** The run's skeleton. A guard's constants may be params that were filled in, so they stay only where it skipped its task. */
export function shownSkeleton({ run, state }: Explained): JsonObject {
  const withHiddenGuards = (task: Json): Json => {
    const planned = taskNamed(state.plan, textAt(task, 'name') ?? '');
    if (planned === undefined || !isObject(task) || planned.guards.length === 0) return task;
    const current = stateOf(state, planned);
    const deciding = causeKindOf(current) === 'guard' ? current.evidence?.guards.findIndex(({ holds }) => !holds) : -1;
    const when = listAt(task, 'when').map((written, at) => {
      const guard = planned.guards[at];
      if (guard === undefined) return written;
      const isOpen = at === deciding || guardTemplates(guard).some(({ references }) => references.length > 0);
      if (isOpen) return guard.kind === 'cel' ? { cel: withoutTrueParts(guard.expression.text) } : written;
      return { input: '…', operator: checkGuard(guard, () => undefined).holds ? 'in' : 'notin', values: ['…'] };
    });
    return { ...task, when };
  };
  const skeleton = skeletonOf(run);
  const path = valueAt(skeleton, 'spec.pipelineSpec') === undefined ? ['spec'] : ['spec', 'pipelineSpec'];
  return ['tasks', 'finally'].reduce(
    (document, key) =>
      withValue(document, [...path, key], listAt(document, [...path, key].join('.')).map(withHiddenGuards)),
    skeleton,
  );
}
