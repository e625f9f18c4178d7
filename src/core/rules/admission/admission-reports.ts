import { memoize } from '../../text/memoize.ts';
import { admissionProblems } from '../../admission/admission-problems.ts';
import { documentKindProblems } from '../../admission/document-kind.ts';
import type { AdmissionProblem, ProblemKind } from '../../admission/review.ts';
import { unwrap } from '../../tekton/read-resource.ts';
import type { CheckContext, Problem } from '../rule.ts';

// The cluster admits a TriggerTemplate whatever it holds.
const IN_TEMPLATE = 'when the trigger fires';
const IN_BASE = 'unless a kustomize patch supplies it';
const PATCHABLE: readonly ProblemKind[] = ['missing-field', 'unknown-reference'];

/** A proviso says why applying the file may succeed all the same, and makes the report a warning. */
function toReport(problem: AdmissionProblem, proviso: string | undefined, pipeline?: string): [ProblemKind, Problem] {
  const { kind, rejected, place, related, help, fix } = problem;
  const message = rejected && proviso !== undefined ? `${proviso}, ${problem.message}` : problem.message;
  const atMost = rejected && proviso === undefined ? undefined : 'warning';
  return [kind, { message, place, related, help, fix, pipeline, task: problem.task || undefined, atMost }];
}

const reportsOf = memoize(({ snapshot, resources, featureFlags }: CheckContext): [ProblemKind, Problem][] => {
  const inTemplates = new Set(snapshot.otherDocuments.flatMap((document) => unwrap(document).slice(1)));
  const ofDocuments = snapshot.otherDocuments.flatMap((document) =>
    documentKindProblems(document).map((each) => toReport(each, inTemplates.has(document) ? IN_TEMPLATE : undefined)),
  );
  const ofResources = resources.flatMap((resource) => {
    const pipeline = resource.kind.startsWith('Pipeline') ? resource.name || undefined : undefined;
    return admissionProblems(resource, { featureFlags }).map((problem) => {
      if (inTemplates.has(resource.node)) return toReport(problem, IN_TEMPLATE, pipeline);
      const isPatchable = snapshot.patched?.has(resource) === true && PATCHABLE.includes(problem.kind);
      return toReport(problem, isPatchable ? IN_BASE : undefined, pipeline);
    });
  });
  return [...ofDocuments, ...ofResources];
});

/** The problems of one kind. All kinds are found in one pass, which the rules share. */
export function admissionReports(context: CheckContext, wanted: ProblemKind): Problem[] {
  return reportsOf(context).flatMap(([kind, report]) => (kind === wanted ? report : []));
}
