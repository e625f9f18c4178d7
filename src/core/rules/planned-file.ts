/** The first stage of a check: a snapshot cut into files, and the pipelines of each one planned. */
import { makePlan, type PlanContext } from '../engine/make-plan.ts';
import type { Plan } from '../engine/plan.ts';
import type { Snapshot } from '../resolve/contents.ts';
import type { Resource } from '../tekton/model.ts';
import { InputError } from '../text/input-error.ts';
import { joinLists } from '../text/join-lists.ts';
import { cached } from '../text/memoize.ts';
import type { SourceFile, Span } from '../text/span.ts';
import type { MapNode } from '../yaml/nodes.ts';
import type { SourceProblem } from '../yaml/problem.ts';
import type { CheckContext } from './rule.ts';

/** What a snapshot has of one file. */
export interface FileParts {
  readonly resources: Resource[];
  readonly otherDocuments: MapNode[];
  readonly problems: SourceProblem[];
}

export type PlannedFile = Pick<
  CheckContext,
  'resources' | 'patches' | 'otherDocuments' | 'sourceProblems' | 'plans' | 'pipelines'
>;

export function partsByFile({ resources, otherDocuments, problems }: Snapshot): Map<SourceFile, FileParts> {
  const byFile = new Map<SourceFile, FileParts>();
  const partsOf = (file: SourceFile): FileParts =>
    cached(byFile, file, () => ({ resources: [], otherDocuments: [], problems: [] }));
  for (const resource of resources) partsOf(resource.file).resources.push(resource);
  for (const document of otherDocuments) partsOf(document.file).otherDocuments.push(document);
  for (const problem of problems) partsOf(problem.place.file).problems.push(problem);
  return byFile;
}

function isSameList(a: readonly object[], b: readonly object[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

/** A file's parts can change although its text does not, as when a kustomization makes it a patch. */
export function areSameParts(a: FileParts, b: FileParts): boolean {
  return (
    isSameList(a.resources, b.resources) &&
    isSameList(a.otherDocuments, b.otherDocuments) &&
    isSameList(a.problems, b.problems)
  );
}

function withEmbeddedChildren(plan: Plan): Plan[] {
  const children = plan.tasks.flatMap((task) => (task.child && task.source.pipelineSpec ? [task.child] : []));
  return [plan, ...children.flatMap(withEmbeddedChildren)];
}

export function limitProblem(error: InputError, fallback: Span): SourceProblem {
  return { kind: 'limit', message: `not checked: ${error.message}`, place: error.place ?? fallback };
}

/** A pipeline that is over a limit is left out, with a problem that says so. */
export function planFile(parts: FileParts, context: PlanContext, pin: (plan: Plan) => Plan): PlannedFile {
  const plans: Plan[] = [];
  const pipelines: Plan[] = [];
  const resources: Resource[] = [];
  const sourceProblems = [...parts.problems];
  for (const resource of parts.resources.filter(({ partial }) => !partial)) {
    try {
      const isPipeline = resource.kind === 'Pipeline' || resource.kind === 'PipelineRun';
      const plan = isPipeline ? makePlan(resource, context) : undefined;
      resources.push(resource);
      if (plan === undefined || !('tasks' in plan)) continue;
      const own = plan.owner === resource ? withEmbeddedChildren(pin(plan)) : [];
      pipelines.push(...own);
      plans.push(...(own.length > 0 ? own : [pin(plan)]));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      sourceProblems.push(limitProblem(error, resource.nameNode));
    }
  }
  const patches = parts.resources.filter(({ partial }) => partial);
  return { resources, patches, otherDocuments: parts.otherDocuments, sourceProblems, plans, pipelines };
}

export function joinFiles(files: readonly PlannedFile[]): PlannedFile {
  return {
    resources: joinLists(files, (file) => file.resources),
    patches: joinLists(files, (file) => file.patches),
    otherDocuments: joinLists(files, (file) => file.otherDocuments),
    sourceProblems: joinLists(files, (file) => file.sourceProblems),
    plans: joinLists(files, (file) => file.plans),
    pipelines: joinLists(files, (file) => file.pipelines),
  };
}

/** Each resource of a file by itself, and then all that is not a resource. */
export function splitByResource(file: PlannedFile): PlannedFile[] {
  const ofResources = file.resources.map((resource): PlannedFile => {
    const isOwn = ({ runResource, owner }: Plan): boolean => (runResource ?? owner) === resource;
    const [plans, pipelines] = [file.plans.filter(isOwn), file.pipelines.filter(isOwn)];
    return { resources: [resource], patches: [], otherDocuments: [], sourceProblems: [], plans, pipelines };
  });
  return [...ofResources, { ...file, resources: [], plans: [], pipelines: [] }];
}
