import { memoize } from '../../text/memoize.ts';
import { type SourceFile, type Span, textOf } from '../../text/span.ts';
import type { ProblemKind } from '../../admission/review.ts';
import type { PipelineTask, Resource } from '../../tekton/model.ts';
import { admissionReports } from '../admission/admission-reports.ts';
import type { CheckContext, Problem } from '../rule.ts';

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

const rejectionsByFile = memoize((context: CheckContext): ReadonlyMap<SourceFile, Problem[]> => {
  const byFile = new Map<SourceFile, Problem[]>();
  for (const report of DISTORTING.flatMap((kind) => admissionReports(context, kind))) {
    // The catalog understands Konflux's `taskRef.version`, so nothing is lost with it.
    if (textOf(report.place) === 'version') continue;
    const inFile = byFile.get(report.place.file) ?? [];
    inFile.push(report);
    byFile.set(report.place.file, inFile);
  }
  return byFile;
});

function contains(outer: Span, inner: Span): boolean {
  return outer.start <= inner.start && inner.start < outer.end;
}

/**
 * Whether the wiring of a resource, or of one task in it, can be judged. It cannot if a kustomization changes the
 * resource, nor if the webhook rejects it: a misspelt "params" is one fault, and not also each param that is lost.
 */
export function isJudged(context: CheckContext, resource: Resource, task?: PipelineTask): boolean {
  if (context.snapshot.patched?.has(resource) === true) return false;
  const concerns = ({ place, task: name }: Problem): boolean =>
    contains(resource.node, place) &&
    (task === undefined || name === undefined || name === task.name || contains(task.node, place));
  return !rejectionsByFile(context).get(resource.file)?.some(concerns);
}
