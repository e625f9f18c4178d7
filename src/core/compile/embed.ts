/** Puts a copy of a Task in the place of a reference to it, so that the copy can be changed. */
import type { Plan, PlannedTask } from '../engine/plan.ts';
import type { Resource } from '../tekton/model.ts';
import type { Reference } from '../tekton/references.ts';
import { soleReference, templateOf, templatesIn } from '../tekton/template.ts';
import { pipelineSpecsIn } from '../tekton/walk.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import { field, mapField, scalarsIn } from '../yaml/nodes.ts';
import { type OutputContext, sourceComment } from './naming.ts';
import { refuse } from './refusal.ts';
import { stripResultSyntax } from './result-requirements.ts';
import { replaceReferences } from './task-draft.ts';
import { Draft } from './yaml/draft.ts';

export const FIND_THE_TASK = 'add the file that defines it to the paths or to taskPaths in the config, or use --fetch';

/**
 * Replaces `KINDRef` with `KINDSpec`. It fills in `$(context.KIND.name)`, which in an embedded spec would be the run's
 * name.
 */
export function embed(context: OutputContext, call: Draft, found: Resource, into: Resource): Draft {
  const kind = found.kind.toLowerCase();
  const spec = Draft.from(
    Draft.of(found.spec.node),
    sourceComment(context, `a copy of the ${found.kind} ${quote(found.name)}, since it has to change`, [
      found.nameNode,
    ]),
  );
  call.set(`${kind}Ref`, spec);
  call.rename(`${kind}Ref`, `${kind}Spec`);
  const nameOf = ({ target }: Reference): string | undefined =>
    target.kind === 'context' && target.name === `${kind}.name` ? found.name : undefined;
  for (const [scalar] of spec.scalars()) replaceReferences(scalar, nameOf);
  if (found.kind !== 'Task') return spec;
  stripResultSyntax(spec);
  if (found.version !== into.version) {
    const [from, to] = into.version === 'v1' ? ['resources', 'computeResources'] : ['computeResources', 'resources'];
    for (const container of [...spec.list('steps'), ...spec.list('sidecars'), spec.get('stepTemplate')])
      container?.rename(from, to);
  }
  return spec;
}

/** Tekton fills these in for a pipeline task's params, but not where they have been copied into its steps. */
function staysTextInSteps({ target }: Reference): boolean {
  if (target.kind === 'result') return typeof target.index === 'number';
  return (
    !['param', 'workspace', 'other'].includes(target.kind) &&
    !(target.kind === 'context' && !target.name.startsWith('pipelineTask.'))
  );
}

/** A pipeline's params are filled into embedded Tasks, where they can displace a Task's own of the same name. */
function keepOwnParams(context: OutputContext, call: Draft, plan: Plan, task: PlannedTask): void {
  for (const { name, default: fallback, place } of task.takes) {
    if (!plan.params.some((param) => param.name === name)) continue;
    const passed = task.params.find((param) => param.name === name)?.value;
    const sole = passed?.type === 'string' ? soleReference(passed.template)?.target : undefined;
    const isSame =
      sole?.kind === 'param' && sole.name === name && sole.key === undefined && typeof sole.index !== 'number';
    const isText = plan.params.concat(task.takes).every((param) => param.name !== name || param.type === 'string');
    const inMatrix = [task.matrix?.axes ?? [], ...(task.matrix?.include ?? [])]
      .flat()
      .some((each) => each.name === name);
    if (isSame) continue;
    if (isText && !inMatrix && passed === undefined && typeof fallback === 'string' && !fallback.includes('$(')) {
      const comment = sourceComment(context, "keeps the Task's default over the pipeline's param", [place]);
      call.open('params', 'list', ['taskRef']).add(Draft.from({ name, value: fallback }, comment));
    } else if (
      !isText ||
      passed === undefined ||
      templatesIn(passed).some((each) => each.references.some(staysTextInSteps))
    ) {
      const reason = `the Task of ${quote(task.name)} must be embedded, and there the pipeline's param ${quote(name)} would displace its own`;
      refuse(place, reason, 'rename one of the two params');
    }
  }
}

/** A variable that means one thing in a Task that is referred to, and another once it is embedded. */
function capturedVariable(plan: Plan, task: PlannedTask): { text: string; place: Span } | undefined {
  const isCaptured = ({ target }: Reference): boolean => {
    if (target.kind === 'context') return /^pipeline(?:Run)?\./.test(target.name);
    if (target.kind !== 'workspace') return target.kind === 'result';
    const given = task.source.workspaces.find(({ name }) => name === target.name)?.workspace.text;
    return (
      target.field === 'bound' && given !== target.name && plan.workspaces.some(({ name }) => name === target.name)
    );
  };
  const containers = ['steps', 'sidecars', 'stepTemplate', 'volumes'].map((key) => field(task.definition?.node, key));
  for (const place of containers.flatMap((node) => scalarsIn(node))) {
    const captured = templateOf(place).references.find(isCaptured);
    if (captured !== undefined) return { text: captured.text, place };
  }
  return undefined;
}

/** Refuses unless the pipeline task runs a Task whose definition is known. */
export function requireKnownTask(task: PlannedTask, because: string, place: Span): void {
  if (task.kind !== 'task') {
    const what = task.kind === 'custom' ? 'a custom task' : 'a child pipeline';
    refuse(place, `${because}, and ${quote(task.name)} is ${what}`, 'let a Task stand between the two');
  }
  if (task.definition === undefined)
    refuse(
      task.source.taskRef?.node ?? place,
      `${because}, and the Task of ${quote(task.name)} is unknown: ${task.whyUnknown}`,
      FIND_THE_TASK,
    );
}

/** The spec of a pipeline task's Task, embedded if it was not. */
export function openSpec(context: OutputContext, call: Draft, plan: Plan, task: PlannedTask, into: Resource): Draft {
  requireKnownTask(task, 'its Task has to change', task.place);
  const embedded = call.get('taskSpec');
  if (embedded !== undefined || task.definedIn === undefined) return embedded ?? call;
  const captured = capturedVariable(plan, task);
  if (captured !== undefined) {
    const reason = `the Task of ${quote(task.name)} must be embedded, and there ${captured.text} would be the pipeline's`;
    refuse(captured.place, reason, 'take the value as a param, or rename the workspace');
  }
  keepOwnParams(context, call, plan, task);
  const spec = embed(context, call, task.definedIn, into);
  // Tekton infers no types inside an embedded child pipeline.
  if (pipelineSpecsIn(plan.owner)[0] !== plan.spec) {
    for (const key of ['params', 'results'] as const) {
      for (const [index, each] of spec.list(key).entries())
        if (each.get('type') === undefined) each.set('type', task.definition?.[key][index]?.type ?? 'string');
    }
  }
  // A Task's labels and annotations are copied to its TaskRuns.
  for (const key of ['labels', 'annotations']) {
    const given = mapField(task.definedIn.metadata, key);
    if (given !== undefined) spec.open('metadata', 'map').set(key, Draft.of(given));
  }
  return spec;
}
