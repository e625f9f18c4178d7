/**
 * What rules ask about other files. Each question is a closure that is kept with the file's results, so it is made
 * here, where it holds nothing but its subject. One that was made inside a rule would keep a whole old snapshot alive.
 */
import type { Plan } from '../engine/plan.ts';
import type { SettingName } from '../resolve/cluster-settings.ts';
import type { Named, PipelineSpec, PipelineTask, Resource, TaskSpec } from '../tekton/model.ts';
import { readNamed } from '../tekton/read-parts.ts';
import { memoize } from '../text/memoize.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import { mapField, mapsField } from '../yaml/nodes.ts';
import type { CheckContext, Problem, ProjectContext } from './rule.ts';

const checkedResources = memoize(({ resources }: ProjectContext) => new Set(resources));

/** A definition can also come from outside the paths that are being checked. */
export function isChecked(context: CheckContext, resource: Resource): boolean {
  return context.ask((project) => checkedResources(project).has(resource));
}

/** A kustomization changes its params, results, workspaces or tasks. */
export function isPatched(context: CheckContext, resource: Resource): boolean {
  return context.ask(({ patched }) => patched.has(resource));
}

const plansBySpec = memoize(({ pipelines }: ProjectContext) => new Map(pipelines.map((plan) => [plan.spec, plan])));

/** The plan of a Pipeline without any run, if that Pipeline is being checked. */
export function planWithoutRun(context: CheckContext, spec: PipelineSpec): Plan | undefined {
  return context.ask((project) => plansBySpec(project).get(spec));
}

export function isForPipelinesAsCode({ receiver }: Resource): boolean {
  return receiver.name === 'pipelines-as-code';
}

const inlinedParts = memoize(({ plans }: ProjectContext): ReadonlySet<PipelineTask | TaskSpec | undefined> => {
  const tasks = plans.flatMap((plan) => (isForPipelinesAsCode(plan.runResource ?? plan.owner) ? plan.tasks : []));
  const byName = tasks.filter(({ source }) => source.taskRef !== undefined && source.taskRef.resolver === undefined);
  return new Set(byName.flatMap(({ source, definition }) => [source, definition]));
});

/** Pipelines-as-Code replaces a reference by name with the Task itself, which then counts as embedded. */
export function isInlined(context: CheckContext, callOrTask: PipelineTask | TaskSpec): boolean {
  return context.ask((project) => inlinedParts(project).has(callOrTask));
}

function podTemplateVolumes({ spec: { node } }: Resource): Named[] {
  return [node, mapField(node, 'taskRunTemplate'), ...mapsField(node, 'taskRunSpecs')]
    .flatMap((holder) => [mapField(holder, 'podTemplate'), mapField(holder, 'taskPodTemplate')])
    .flatMap((template) => mapsField(template, 'volumes'))
    .map((volume) => readNamed(volume));
}

const volumesOf = memoize(podTemplateVolumes);
const volumesOfRuns = memoize(
  ({ resources }: ProjectContext) => new Set(resources.flatMap(volumesOf).map(({ name }) => name)),
);

/** The pod template of some run, in any file, has a volume of this name. */
export function isVolumeOfSomeRun(context: CheckContext, name: string): boolean {
  return context.ask((project) => volumesOfRuns(project).has(name));
}

function placeOfChange(context: CheckContext, setting: SettingName): Span | undefined {
  return context.ask(({ changedSettings }) => changedSettings.find(({ name }) => name === setting)?.place);
}

/** For a problem that a stock cluster has because of one setting. It is a note if some file changes that setting. */
export function unlessSettingChanged(context: CheckContext, setting: SettingName, problem: Problem): Problem {
  const place = placeOfChange(context, setting);
  if (place === undefined) return problem;
  return {
    ...problem,
    related: [...(problem.related ?? []), { place, label: 'the repository changes that setting here' }],
    help: `nothing needs to change if your cluster has this ${quote(setting)}`,
    atMost: 'info',
  };
}
