/** Aborts that only older releases of Tekton have. */
import { has, since } from '../tekton/differences.ts';
import { templatesIn } from '../tekton/template.ts';
import { quote } from '../text/wording.ts';
import { type Abort, type Assignment, type Plan, type PlannedTask, placeOfMention } from './plan.ts';

type Tasks = Pick<Plan, 'tekton' | 'tasks' | 'results'>;

/** An axis that is one whole result, and so has no items when the run starts. */
function isUnresolved({ value }: Assignment): boolean {
  return (
    value.type === 'string' &&
    templatesIn(value).some(({ references }) => references.some(({ target }) => target.kind === 'result'))
  );
}

/**
 * These releases do not look up the Task of a matrix that has no combinations at the start, and so cannot check a
 * reference to its results. `isEmpty` says which axes have no items by then; without it, only those that never have.
 */
export function abortForUncountedMatrix(
  plan: Tasks,
  isEmpty: (task: PlannedTask, axis: Assignment) => boolean = (_, axis) => isUnresolved(axis),
): Abort | undefined {
  if (has(plan.tekton, 'unresolved-matrix-counts-as-one')) return undefined;
  const mentions = [...plan.tasks, ...plan.results].flatMap((reader) => reader.mentions);
  for (const mention of mentions) {
    const producer = plan.tasks.find(({ name }) => name === mention.target.task);
    if (producer === undefined || !mayBeUncounted(plan, producer)) continue;
    const axis = producer.matrix?.axes.find((each) => isEmpty(producer, each));
    if (axis === undefined) continue;
    return {
      reason: mention.site === 'results' ? 'InvalidPipelineResultReference' : 'InvalidTaskResultReference',
      message: `before Tekton ${since('unresolved-matrix-counts-as-one')}, the results of ${quote(producer.name)} cannot be read, since its matrix has no ${quote(axis.name)} when the run starts`,
      place: placeOfMention(mention),
    };
  }
  return undefined;
}

/** Whether a task's matrix gives that abort once an axis is empty. An include that names an axis counts as a combination. */
export function mayBeUncounted(plan: Tasks, { name, kind, matrix }: PlannedTask): boolean {
  if (matrix === undefined || kind !== 'task' || has(plan.tekton, 'unresolved-matrix-counts-as-one')) return false;
  return (
    !matrix.include.flat().some((param) => matrix.axes.some((axis) => axis.name === param.name)) &&
    [...plan.tasks, ...plan.results].some(({ mentions }) => mentions.some(({ target }) => target.task === name))
  );
}

/** Older releases admit a child pipeline, and then fail each run that has one. */
export function abortForChildPipeline({ tekton, tasks }: Tasks): Abort | undefined {
  for (const { name, kind, source, place } of tasks) {
    const change = source.pipelineRef ? 'referenced-child-pipelines' : 'embedded-child-pipelines';
    if (kind !== 'pipeline' || has(tekton, change)) continue;
    const key = source.pipelineRef ? 'pipelineRef' : 'pipelineSpec';
    const message = `${quote(name)} has a ${quote(key)}, which Tekton runs only from ${since(change)} on`;
    return { reason: 'PipelineValidationFailed', message, task: name, place };
  }
  return undefined;
}
