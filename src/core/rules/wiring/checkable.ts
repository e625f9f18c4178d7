import type { AdmissionProblem, ProblemKind } from '../../admission/review.ts';
import { inheritingTasks } from '../../resolve/receivers/lighthouse.ts';
import type { PipelineTask, Resource } from '../../tekton/model.ts';
import { memoize } from '../../text/memoize.ts';
import { type Span, textOf } from '../../text/span.ts';
import { admissionProblemsOf } from '../admission/problems-by-kind.ts';
import { isChecked, isPatched } from '../other-files.ts';
import type { CheckContext } from '../rule.ts';

/** The kinds of admission problem after which part of a resource was not read as its author meant it. */
const MISREADING_KINDS: readonly ProblemKind[] = [
  'conflict',
  'duplicate',
  'invalid-name',
  'invalid-value',
  'missing-field',
  'misused-reference',
  'unknown-field',
  'unknown-reference',
  'wrong-type',
];

/**
 * For each resource, what keeps its wiring from being checked: such problems, or `incomplete` if a kustomization changes
 * it or it inherits steps.
 */
const obstaclesIn = memoize((context: CheckContext) =>
  memoize((resource: Resource): readonly AdmissionProblem[] | 'incomplete' => {
    if (isPatched(context, resource) || inheritingTasks(resource).length > 0) return 'incomplete';
    const problems = isChecked(context, resource) ? admissionProblemsOf(context, resource) : [];
    // The catalog understands Konflux's `taskRef.version`, so that unknown field hides nothing.
    return problems.filter(
      ({ kind, place, isDropped }) => MISREADING_KINDS.includes(kind) && !isDropped && textOf(place) !== 'version',
    );
  }),
);

function contains(outer: Span, inner: Span): boolean {
  return outer.start <= inner.start && inner.start < outer.end;
}

/**
 * Whether the wiring of a resource, or of one task in it, can be checked. It cannot if a kustomization changes the
 * resource or the webhook rejects it: a misspelt "params" is one problem, not one more for each param under it.
 */
export function canCheckWiring(context: CheckContext, resource: Resource, task?: PipelineTask): boolean {
  const obstacles = obstaclesIn(context)(resource);
  const concerns = ({ place, task: name }: AdmissionProblem): boolean =>
    contains(resource.node, place) && (task === undefined || !name || name === task.name || contains(task.node, place));
  return obstacles !== 'incomplete' && !obstacles.some(concerns);
}
