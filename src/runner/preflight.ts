/** What must be refused before anything starts. */
import type { Plan, PlannedTask } from '../engine/plan.ts';
import type { Scenario } from '../engine/scenario.ts';
import { InputError } from '../source/input-error.ts';
import { field, flagField, mapsField, scalarField, type YamlNode } from '../source/nodes.ts';
import { countOf, quote } from '../source/wording.ts';
import type { Catalog } from '../tekton/catalog.ts';
import type { Named, StepActionSpec, TaskSpec } from '../tekton/model.ts';
import { own } from '../tekton/value.ts';
import { podTemplatesOf } from './make-jobs.ts';
import { staysInside } from './mounts.ts';
import { isMocked } from './run-pipeline.ts';
import { nameOfStep } from './task-variables.ts';
import { limitAt, pipelineLimits } from './timeouts.ts';

/** A task that will really run, if the engine starts it. */
export interface RealTask {
  readonly plan: Plan;
  readonly task: PlannedTask;
  readonly definition: TaskSpec;
  readonly actions: readonly StepActionSpec[];
}

export interface Permissions {
  readonly allowHostPath?: boolean;
  readonly allowPrivileged?: boolean;
}

interface Unknown {
  readonly path: readonly string[];
  readonly task: PlannedTask;
  readonly why: string;
}

function mustMock([first, ...others]: readonly [Unknown, ...Unknown[]]): InputError {
  const listing = [first, ...others].map(({ path, why }) => `\n  ${path.join('/')}: ${why}`).join('');
  const entry = first.path.reduceRight((inner, name) => `{tasks: {${name}: ${inner}}}`, '{}').slice(1, -1);
  const subject = others.length === 0 ? quote(first.path.join('/')) : countOf(others.length + 1, 'task');
  return new InputError(`nothing was started, because ${subject} cannot be run here and must be mocked`, {
    place: first.task.place,
    help: `add the missing definitions to the paths, or list each task in a --scenario file, as in "${entry}":${listing}`,
  });
}

/** The tasks that are not mocked. If any of them is unknown, that is the error. */
export function realTasks(root: Plan, scenario: Scenario, catalog: Catalog): RealTask[] {
  const real: RealTask[] = [];
  const unknown: Unknown[] = [];
  const seen = new Set<Plan>();
  const visit = (plan: Plan, listing: Scenario['tasks'], above: readonly string[]): void => {
    if (listing === undefined && seen.has(plan)) return;
    if (listing === undefined) seen.add(plan);
    for (const task of plan.tasks) {
      const { child, definition, name } = task;
      const [listed, path] = [own(listing, name), [...above, name]];
      if (isMocked(task, listed)) continue;
      if (child !== undefined) visit(child, listed?.tasks, path);
      else if (definition === undefined) unknown.push({ path, task, why: task.whyUnknown ?? 'it is unknown' });
      else {
        const lookups = definition.steps.flatMap(({ ref }) =>
          ref ? catalog.find('StepAction', ref, plan.runResource ?? plan.owner) : [],
        );
        const why = lookups.find(({ found }) => found === undefined)?.whyUnknown;
        if (why !== undefined) unknown.push({ path, task, why: `one of its StepActions is unknown, as ${why}` });
        real.push({ plan, task, definition, actions: lookups.flatMap(({ found }) => found?.spec ?? []) });
      }
    }
  };
  visit(root, scenario.tasks, []);
  const [first, ...others] = unknown;
  if (first !== undefined) throw mustMock([first, ...others]);
  return real;
}

/** The nodes that describe a container, or a part of one. */
export function containerNodes({ definition, actions }: RealTask): YamlNode[] {
  const { steps, sidecars, stepTemplate } = definition;
  return [...steps, ...sidecars, ...actions, ...(stepTemplate ? [stepTemplate] : [])].map(({ node }) => node);
}

/** The nodes that name a volume source. */
export function volumeNodes({ plan, task, definition }: RealTask): YamlNode[] {
  const listed = [definition.node, ...podTemplatesOf(plan, task)].flatMap((node) => mapsField(node, 'volumes'));
  return [...listed, ...(plan.runResource?.spec.workspaces ?? []).map(({ node }) => node)];
}

function refuseEscapes(real: RealTask): void {
  const { plan, task, definition, actions } = real;
  const results = [definition, ...definition.steps, ...actions].flatMap((holder) => holder.results);
  const refuseName = (what: string, { name, nameNode }: Named): void => {
    if (/[/\\\0]|^\.\.?$/.test(name))
      throw new InputError(`the ${what} name ${quote(name)} would leave its folder`, { place: nameNode });
  };
  for (const result of results) refuseName('result', result);
  for (const step of definition.steps) refuseName('step', step);
  const twin = definition.steps.find(
    (step, index, steps) => steps.map(nameOfStep).indexOf(nameOfStep(step, index)) < index,
  );
  if (twin !== undefined) throw new InputError(`two steps are named ${quote(twin.name)}`, { place: twin.nameNode });
  const bindings = [...task.source.workspaces, ...(plan.runResource?.spec.workspaces ?? [])].map(({ node }) => node);
  for (const node of [...bindings, ...containerNodes(real).flatMap((each) => mapsField(each, 'volumeMounts'))]) {
    const subPath = scalarField(node, 'subPath');
    if (subPath !== undefined && !staysInside(subPath.text))
      throw new InputError(`the subPath ${quote(subPath.text)} would leave its volume`, { place: subPath });
  }
}

function refuseHostAccess(real: RealTask, { allowHostPath, allowPrivileged }: Permissions): void {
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

export function refuseUnsafe(real: readonly RealTask[], permissions: Permissions): void {
  for (const each of real) {
    refuseEscapes(each);
    refuseHostAccess(each, permissions);
    // Reading a limit refuses one that is not a duration.
    pipelineLimits(each.plan, undefined);
    for (const { node } of [
      each.task.source,
      ...each.definition.steps,
      ...(each.plan.runResource?.spec.taskRunSpecs ?? []),
    ])
      limitAt(node);
  }
}
