import type { AdmissionProblem, ProblemKind } from '../../admission/review.ts';
import type { PipelineTask, Resource } from '../../tekton/model.ts';
import { memoize } from '../../text/memoize.ts';
import { type Span, textOf } from '../../text/span.ts';
import { admissionProblemsOf } from '../admission/admission-reports.ts';
import { isChecked, isPatched } from '../other-files.ts';
import type { CheckContext } from '../rule.ts';

/** The problems that mean that part of a resource was not read as its author meant it. */
const DISTORTING: readonly ProblemKind[] = [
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

/** For each resource: what distorts it, or `patched` if a kustomization changes it. */
const distortionsIn = memoize((context: CheckContext) =>
  memoize((resource: Resource): readonly AdmissionProblem[] | 'patched' => {
    if (isPatched(context, resource)) return 'patched';
    const problems = isChecked(context, resource) ? admissionProblemsOf(context, resource) : [];
    // The catalog understands Konflux's `taskRef.version`, so nothing is lost with it.
    return problems.filter(({ kind, place }) => DISTORTING.includes(kind) && textOf(place) !== 'version');
  }),
);

function contains(outer: Span, inner: Span): boolean {
  return outer.start <= inner.start && inner.start < outer.end;
}

/**
 * Whether the wiring of a resource, or of one task in it, can be judged. It cannot if a kustomization changes the
 * resource, nor if the webhook rejects it: a misspelt "params" is one fault, and not also each param that is lost.
 */
export function isJudged(context: CheckContext, resource: Resource, task?: PipelineTask): boolean {
  const distortions = distortionsIn(context)(resource);
  const concerns = ({ place, task: name }: AdmissionProblem): boolean =>
    contains(resource.node, place) && (task === undefined || !name || name === task.name || contains(task.node, place));
  return distortions !== 'patched' && !distortions.some(concerns);
}
