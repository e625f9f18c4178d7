/** The checks that can refuse a run before anything starts: unknown Tasks, unsafe access and admission. */
import { admissionProblems } from '../../core/admission/admission-problems.ts';
import type { Review } from '../../core/admission/review.ts';
import type { Plan, PlannedTask } from '../../core/engine/plan.ts';
import type { Scenario } from '../../core/engine/scenario.ts';
import type { Catalog } from '../../core/resolve/catalog.ts';
import type { Named, Resource, StepAction, TaskSpec } from '../../core/tekton/model.ts';
import { own } from '../../core/tekton/value.ts';
import { InputError } from '../../core/text/input-error.ts';
import { countOf, quote } from '../../core/text/wording.ts';
import { field, flagField, mapsField, scalarField, type YamlNode } from '../../core/yaml/nodes.ts';
import { staysInside } from '../executors/mounts.ts';
import { runBindings, taskBindings, type WorkspaceBindings } from '../pod/workspaces.ts';
import { podTemplatesOf } from './plan-task-runs.ts';
import { isMocked, type RunRequest } from './run-pipeline.ts';

/** A task that is not mocked, so its steps run if the engine starts it. */
export interface UnmockedTask {
  readonly plan: Plan;
  readonly task: PlannedTask;
  readonly definition: TaskSpec;
  readonly actions: readonly StepAction[];
  /** The volume sources of the workspaces that it uses, where a file or flag spells one out. */
  readonly bindings: readonly YamlNode[];
}

export interface Permissions {
  readonly allowHostPath?: boolean;
  readonly allowPrivileged?: boolean;
}

interface UnknownTask {
  readonly path: readonly string[];
  readonly task: PlannedTask;
  readonly why: string;
}

function unknownTasksError([first, ...others]: readonly [UnknownTask, ...UnknownTask[]]): InputError {
  const listing = [first, ...others].map(({ path, why }) => `\n  ${path.join('/')}: ${why}`).join('');
  const entry = first.path.reduceRight((inner, name) => `{tasks: {${name}: ${inner}}}`, '{}').slice(1, -1);
  const subject = others.length === 0 ? quote(first.path.join('/')) : countOf(others.length + 1, 'task');
  return new InputError(`nothing was started, because ${subject} cannot be run here and must be mocked`, {
    place: first.task.place,
    help: `add the missing definitions to the paths, or list each task in a --scenario file, as in "${entry}":${listing}`,
  });
}

/** The tasks that are not mocked. Throws if the definition of any of them is unknown. */
export function unmockedTasks({ plan: root, scenario, workspaces }: RunRequest, catalog: Catalog): UnmockedTask[] {
  const real: UnmockedTask[] = [];
  const unknown: UnknownTask[] = [];
  const seen = new Set<Plan>();
  const visit = (
    plan: Plan,
    scenarios: Scenario['tasks'],
    parentPath: readonly string[],
    bound: WorkspaceBindings,
  ): void => {
    // A run that a resolver refuses ends before any task starts.
    if (plan.certainAbort?.reason === 'CouldntGetTask') return;
    if (scenarios === undefined && seen.has(plan)) return;
    if (scenarios === undefined) seen.add(plan);
    for (const task of plan.tasks) {
      const { child, definition, name } = task;
      const [taskScenario, path] = [own(scenarios, name), [...parentPath, name]];
      if (isMocked(task, taskScenario)) continue;
      const used = taskBindings(task, bound, () => undefined);
      if (child !== undefined) visit(child, taskScenario?.tasks, path, used);
      else if (definition === undefined) unknown.push({ path, task, why: task.whyUnknown ?? 'it is unknown' });
      else {
        const lookups = definition.steps.flatMap(({ ref }) =>
          ref ? catalog.find('StepAction', ref, plan.runResource ?? plan.owner) : [],
        );
        const why = lookups.find(({ found }) => found === undefined)?.whyUnknown;
        if (why !== undefined) unknown.push({ path, task, why: `one of its StepActions is unknown, as ${why}` });
        const bindings = [...used.values()].flatMap(({ source }) => ('node' in source ? (source.node ?? []) : []));
        real.push({ plan, task, definition, bindings, actions: lookups.flatMap(({ found }) => found ?? []) });
      }
    }
  };
  visit(root, scenario.tasks, [], runBindings(root, '', new Map(), workspaces));
  const [first, ...others] = unknown;
  if (first !== undefined) throw unknownTasksError([first, ...others]);
  return real;
}

/** The nodes that describe a container, or a part of one. */
export function containerNodes({ definition, actions }: UnmockedTask): YamlNode[] {
  const { steps, sidecars, stepTemplate } = definition;
  return [...steps, ...sidecars, ...actions.map(({ spec }) => spec), ...(stepTemplate ? [stepTemplate] : [])].map(
    ({ node }) => node,
  );
}

/** The nodes that name a volume source. */
export function volumeNodes({ plan, task, definition, bindings }: UnmockedTask): YamlNode[] {
  const taskScenario = [definition.node, ...podTemplatesOf(plan, task)].flatMap((node) => mapsField(node, 'volumes'));
  return [...taskScenario, ...bindings];
}

function refusePathEscapes(real: UnmockedTask): void {
  const { plan, task, definition, actions } = real;
  const results = [definition, ...definition.steps, ...actions.map(({ spec }) => spec)].flatMap(
    (holder) => holder.results,
  );
  const refuseName = (what: string, { name, nameNode }: Named): void => {
    if (/[/\\\0]|^\.\.?$/.test(name))
      throw new InputError(`the ${what} name ${quote(name)} would leave its folder`, { place: nameNode });
  };
  for (const result of results) refuseName('result', result);
  for (const step of definition.steps) refuseName('step', step);
  const bindings = [...task.source.workspaces, ...(plan.runResource?.spec.workspaces ?? [])].map(({ node }) => node);
  for (const node of [...bindings, ...containerNodes(real).flatMap((each) => mapsField(each, 'volumeMounts'))]) {
    const subPath = scalarField(node, 'subPath');
    if (subPath !== undefined && !staysInside(subPath.text))
      throw new InputError(`the subPath ${quote(subPath.text)} would leave its volume`, { place: subPath });
  }
}

function refuseHostAccess(real: UnmockedTask, { allowHostPath, allowPrivileged }: Permissions): void {
  const refusal = (what: string, flag: string, place: YamlNode | undefined): InputError =>
    new InputError(`${quote(real.task.name)} asks for ${what}`, {
      place,
      help: `if you trust it, pass ${flag}; or mock the task with --scenario`,
    });
  const hostPath = volumeNodes(real).find((node) => field(node, 'hostPath'));
  if (hostPath !== undefined && allowHostPath !== true)
    throw refusal(
      "a hostPath volume, which reaches this machine's files",
      '--allow-host-path',
      field(hostPath, 'hostPath'),
    );
  const privileged = [...containerNodes(real), ...podTemplatesOf(real.plan, real.task)]
    .map((node) => field(node, 'securityContext'))
    .find((context) => flagField(context, 'privileged'));
  if (privileged !== undefined && allowPrivileged !== true)
    throw refusal(
      'a privileged container, which can control this machine',
      '--allow-privileged',
      field(privileged, 'privileged'),
    );
}

export function refuseUnsafe(real: readonly UnmockedTask[], permissions: Permissions): void {
  for (const each of real) {
    refusePathEscapes(each);
    refuseHostAccess(each, permissions);
  }
}

/** Throws if Tekton's webhook would reject a resource that the run uses. `subject` is what the user asked to run. */
export function refuseRejected(
  subject: readonly Resource[],
  real: readonly UnmockedTask[],
  cluster: Pick<Review, 'tekton' | 'featureFlags'>,
): void {
  const used = real.flatMap(({ plan, task, actions }) => [plan.owner, task.definedIn ?? [], actions].flat());
  // `planOfTask` wraps a Task or TaskRun in a pipeline with the same YAML node. Only the original, which comes first,
  // is checked.
  const byDocument = new Map([...subject, ...used].reverse().map((resource) => [resource.node, resource]));
  const [first, ...others] = [...byDocument.values()]
    .reverse()
    .flatMap((resource) => admissionProblems(resource, cluster))
    .filter(({ rejected }) => rejected);
  if (first === undefined) return;
  const more = others.length > 0 ? `"plumbline check" lists ${countOf(others.length, 'more such problem')}` : undefined;
  throw new InputError(first.message, {
    place: first.place,
    help: [first.help ?? [], more ?? []].flat().join('; ') || undefined,
  });
}
