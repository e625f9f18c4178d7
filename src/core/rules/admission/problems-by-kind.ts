import { admissionProblems } from '../../admission/admission-problems.ts';
import { documentKindProblems } from '../../admission/document-kind.ts';
import type { AdmissionProblem, ProblemKind } from '../../admission/review.ts';
import type { FeatureFlags } from '../../tekton/feature-flags.ts';
import type { Resource } from '../../tekton/model.ts';
import { unwrapDocument } from '../../tekton/read-resource.ts';
import type { TektonVersion } from '../../tekton/releases.ts';
import { cached, memoize } from '../../text/memoize.ts';
import { textOf } from '../../text/span.ts';
import { isPatched } from '../other-files.ts';
import type { CheckContext, Problem, Severity } from '../rule.ts';

// The cluster admits a TriggerTemplate whatever it holds.
const IN_TEMPLATE = 'when the trigger fires';
const IN_BASE = 'unless a kustomize patch supplies it';
const IS_PLACEHOLDER = 'unless a script fills this in first';
/** A variable of envsubst or of an OpenShift template. */
export const SCRIPT_PLACEHOLDER = /\$(?:\{[A-Z][A-Z\d_]*\}|[A-Z][A-Z\d_]+\b)/;
const PATCHABLE: readonly ProblemKind[] = ['missing-field', 'unknown-reference'];

/** A proviso says why applying the file may succeed all the same, and makes the problem a warning. */
function toProblem(problem: AdmissionProblem, proviso: string | undefined, pipeline?: string): [ProblemKind, Problem] {
  const { kind, rejected, place, related, help, fix } = problem;
  const message = rejected && proviso !== undefined ? `${proviso}, ${problem.message}` : problem.message;
  let atMost: Severity | undefined = rejected && proviso === undefined ? undefined : 'warning';
  if (problem.isHarmless === true) atMost = 'info';
  return [kind, { message, place, related, help, fix, pipeline, task: problem.task || undefined, atMost }];
}

const byCluster = memoize<Resource, Map<FeatureFlags, Map<TektonVersion, readonly AdmissionProblem[]>>>(
  () => new Map(),
);

/** Cached for each resource, because the wiring rules also ask about the resources of other files. */
export function admissionProblemsOf(context: CheckContext, resource: Resource): readonly AdmissionProblem[] {
  const byRelease = cached(
    byCluster(resource),
    context.featureFlags,
    () => new Map<TektonVersion, readonly AdmissionProblem[]>(),
  );
  return cached(byRelease, context.tekton, () => admissionProblems(resource, context));
}

const problemsByKind = memoize((context: CheckContext): [ProblemKind, Problem][] => {
  const { resources, otherDocuments } = context;
  const inTemplates = new Set(otherDocuments.flatMap((document) => unwrapDocument(document).slice(1)));
  const ofDocuments = otherDocuments.flatMap((document) =>
    documentKindProblems(document).map((each) => toProblem(each, inTemplates.has(document) ? IN_TEMPLATE : undefined)),
  );
  const ofResources = resources.flatMap((resource) => {
    const pipeline = resource.kind.startsWith('Pipeline') ? resource.name || undefined : undefined;
    return admissionProblemsOf(context, resource).map((problem) => {
      if (inTemplates.has(resource.node)) return toProblem(problem, IN_TEMPLATE, pipeline);
      if (problem.kind === 'invalid-name' && SCRIPT_PLACEHOLDER.test(textOf(problem.place)))
        return toProblem({ ...problem, isHarmless: true }, IS_PLACEHOLDER, pipeline);
      const isPatchable = PATCHABLE.includes(problem.kind) && isPatched(context, resource);
      return toProblem(problem, isPatchable ? IN_BASE : undefined, pipeline);
    });
  });
  return [...ofDocuments, ...ofResources];
});

/** The problems of one kind. All kinds are found in one pass, which the rules share. */
export function admissionProblemsOfKind(context: CheckContext, wanted: ProblemKind): Problem[] {
  return problemsByKind(context).flatMap(([kind, problem]) => (kind === wanted ? problem : []));
}
