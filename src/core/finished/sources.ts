/** Finds what a run was made from, to point at its lines and to name the params behind its guards' constants. */
import { bind, boundValue, type RunInputs } from '../engine/bindings.ts';
import { checkGuard } from '../engine/guards.ts';
import { makePlan, type PlanContext } from '../engine/make-plan.ts';
import { type Plan, type PlannedGuard, type PlannedTask, taskNamed } from '../engine/plan.ts';
import { isObject, listAt, textAt, valueAt } from '../events/json.ts';
import type { Snapshot } from '../resolve/contents.ts';
import type { Pipeline, PipelineRun } from '../tekton/model.ts';
import { metadataOf } from './choose-run.ts';
import type { RecordedRun } from './recorded-run.ts';
import { planOfDocument } from './skeleton.ts';

export interface Source {
  readonly plan: Plan;
  /** False for the pipeline that the run itself embeds. That still has its params, and no place worth showing. */
  readonly isFile: boolean;
  /** The tasks that are as they ran, by name. Of the others nothing is said. */
  readonly tasks: ReadonlyMap<string, PlannedTask>;
  /** The tasks that the run had and the source lacks or schedules in another way, and those that it has gained. */
  readonly changed: readonly string[];
}

/** What the run was started with, as far as this plan takes it. */
export function inputsOf(run: RecordedRun, plan: Plan): RunInputs {
  const bound = listAt(run.data, 'spec.workspaces').map((binding) => textAt(binding, 'name'));
  return {
    params: Object.fromEntries(
      Object.entries(run.params).filter(([name]) => plan.params.some((each) => each.name === name)),
    ),
    workspaces: plan.workspaces
      .filter(({ name, optional }) => optional && bound.includes(name))
      .map(({ name }) => name),
    namespace: run.namespace,
    runName: run.name,
  };
}

function compared(plan: Plan, ran: Plan, run: RecordedRun, isFile: boolean): Source {
  const { bindings } = bind(plan, { ...inputsOf(run, plan), uid: textAt(run.data, 'metadata.uid') });
  const filled = (guard: PlannedGuard): unknown => {
    const { input, values } = checkGuard(guard, ({ target }) => boundValue(bindings, target));
    return [guard.kind, input, values];
  };
  const scheduling = ({ isFinally, guards, source, mentions }: PlannedTask): string =>
    JSON.stringify([
      isFinally,
      guards.map(filled),
      source.runAfter.map(({ text }) => text).sort(),
      [...new Set(mentions.map(({ target }) => `${target.task} ${target.result}`))].sort(),
    ]);
  const same = ran.tasks.flatMap((task) => {
    const written = taskNamed(plan, task.name);
    return written !== undefined && scheduling(written) === scheduling(task) ? [[task.name, written] as const] : [];
  });
  const tasks = new Map(same);
  const changed = new Set([...ran.tasks, ...plan.tasks].map(({ name }) => name).filter((name) => !tasks.has(name)));
  return { plan, isFile, tasks, changed: [...changed] };
}

function isNamedBy({ data, name }: RecordedRun, resource: Pipeline | PipelineRun): boolean {
  const names =
    resource.kind === 'Pipeline'
      ? [textAt(data, 'spec.pipelineRef.name'), metadataOf(data, 'labels', 'tekton.dev/pipeline')]
      : [
          name,
          textAt(data, 'metadata.generateName'),
          metadataOf(data, 'annotations', 'pipelinesascode.tekton.dev/original-prname'),
        ];
  return names.includes(resource.name);
}

/** The pipeline of the run's name that is most like what ran, or one of any name that is just like it. */
export function sourceAmong(snapshot: Snapshot, context: PlanContext, ran: Plan, run: RecordedRun): Source | undefined {
  const candidates = snapshot.resources.flatMap((resource) => {
    const isWritten =
      resource.kind === 'Pipeline' || (resource.kind === 'PipelineRun' && resource.spec.pipelineSpec !== undefined);
    const wasOnCluster =
      resource.kind === 'PipelineRun' && resource.node.entries.some(({ key }) => key.text === 'status');
    const plan =
      isWritten && !wasOnCluster && !resource.partial
        ? makePlan(resource, { ...context, semantics: [], tekton: ran.tekton })
        : undefined;
    if (plan === undefined || !('tasks' in plan)) return [];
    const [source, isNamed] = [compared(plan, ran, run, true), isNamedBy(run, plan.owner)];
    return source.tasks.size > 0 && (isNamed || source.changed.length === 0) ? [{ source, isNamed }] : [];
  });
  candidates.sort((a, b) => Number(b.isNamed) - Number(a.isNamed) || a.source.changed.length - b.source.changed.length);
  return candidates[0]?.source;
}

/** A run that embeds its pipeline keeps that as it was written. */
export function embeddedSource(ran: Plan, run: RecordedRun): Source | undefined {
  const pipelineSpec = valueAt(run.data, 'spec.pipelineSpec');
  if (!isObject(pipelineSpec)) return undefined;
  const spec = { pipelineSpec, params: listAt(run.data, 'spec.params') };
  const document = { apiVersion: 'tekton.dev/v1', kind: 'PipelineRun', metadata: { name: run.name }, spec };
  return compared(planOfDocument(document, ran.tekton), ran, run, false);
}
