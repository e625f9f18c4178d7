import { memoize } from '../../source/memoize.ts';
import type { MapNode } from '../../source/nodes.ts';
import { admissionProblems } from '../../tekton/admission/admission-problems.ts';
import { documentKindProblems } from '../../tekton/admission/document-kind.ts';
import type { AdmissionProblem, ProblemKind } from '../../tekton/admission/review.ts';
import { unwrap } from '../../tekton/read-resource.ts';
import type { CheckContext, Report } from '../rule.ts';

const reportsOf = memoize(({ project, resources, featureFlags }: CheckContext): [ProblemKind, Report][] => {
  // The cluster admits a TriggerTemplate whatever it holds, and meets the fault only when the trigger fires.
  const inTemplates = new Set(project.otherDocuments.flatMap((document) => unwrap(document).slice(1)));
  const reports = (document: MapNode, problems: AdmissionProblem[], pipeline?: string): [ProblemKind, Report][] =>
    problems.map(({ kind, rejected, task, message, ...rest }) => {
      const isDeferred = rejected && inTemplates.has(document);
      return [
        kind,
        {
          ...rest,
          message: isDeferred ? `when the trigger fires, ${message}` : message,
          pipeline,
          task: task || undefined,
          atMost: rejected && !isDeferred ? undefined : 'warning',
        },
      ];
    });
  return [
    ...project.otherDocuments.flatMap((document) => reports(document, documentKindProblems(document))),
    ...resources.flatMap((resource) => {
      const pipeline = resource.kind.startsWith('Pipeline') ? resource.name || undefined : undefined;
      return reports(resource.node, admissionProblems(resource, { featureFlags }), pipeline);
    }),
  ];
});

/** The problems of one kind. All kinds are found in one pass, which the rules share. */
export function admissionReports(context: CheckContext, wanted: ProblemKind): Report[] {
  return reportsOf(context).flatMap(([kind, report]) => (kind === wanted ? report : []));
}
