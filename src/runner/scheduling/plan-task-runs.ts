/** Plans the TaskRuns of a task that the engine has started: one, or one for each combination of its matrix. */
import { finishTask } from '../../core/engine/finish.ts';
import type { Plan, PlannedTask } from '../../core/engine/plan.ts';
import { runningScope } from '../../core/engine/scope.ts';
import type { Launch, RunState } from '../../core/engine/state.ts';
import type { TaskSpec } from '../../core/tekton/model.ts';
import type { Scope } from '../../core/tekton/template.ts';
import { quotedList } from '../../core/text/wording.ts';
import { field, mapField, type YamlNode } from '../../core/yaml/nodes.ts';
import { taskBindings, type WorkspaceBindings } from '../pod/workspaces.ts';
import type { PlannedTaskRun } from '../task/planned-task-run.ts';

/** The parts of a PipelineRun that can configure a task's pod, the most specific first. */
function runSpecsFor({ runResource }: Plan, task: PlannedTask): (YamlNode | undefined)[] {
  const spec = runResource?.spec;
  const entry = spec?.taskRunSpecs.find(({ name }) => name === task.name);
  return [entry?.node, field(spec?.node, 'taskRunTemplate'), spec?.node];
}

export function podTemplatesOf(plan: Plan, task: PlannedTask): YamlNode[] {
  return runSpecsFor(plan, task).flatMap((node) => field(node, 'podTemplate') ?? field(node, 'taskPodTemplate') ?? []);
}

function metadataOf(plan: Plan, task: PlannedTask, key: 'labels' | 'annotations'): [string, string][] {
  const withMetadata = [task.definedIn?.node, task.source.taskSpec?.node, plan.owner.node, plan.runResource?.node];
  return [...withMetadata, runSpecsFor(plan, task)[0]]
    .flatMap((node) => mapField(field(node, 'metadata'), key)?.entries ?? [])
    .map(({ key: name, value }) => [name.text, value.kind === 'scalar' ? value.text : '']);
}

/**
 * The pipeline's variables as an embedded Task sees them. A param that the pipeline task passes hides the pipeline's
 * param of that name. A Task's default does not.
 */
function embeddedScope(task: PlannedTask, scope: Scope): Scope {
  const passed = new Set(task.params.map(({ name }) => name));
  return (reference) =>
    reference.target.kind === 'param' && passed.has(reference.target.name) ? undefined : scope(reference);
}

/** What a task's TaskRuns take from the run that they belong to. */
export interface ParentRun {
  /** What the labels of this pipeline's tasks start with. */
  readonly prefix: string;
  readonly workspaces: WorkspaceBindings;
  readonly timeLimit: number;
  /** The plan stands for a Task or TaskRun, so the run's name is the TaskRun's. */
  readonly standalone: boolean;
}

export function planTaskRuns(
  state: RunState,
  launch: Launch,
  definition: TaskSpec,
  parent: ParentRun,
): PlannedTaskRun[] {
  const { plan, bindings } = state;
  const { task, runs } = launch;
  const scope = runningScope(state, task);
  const context = (name: string): string => bindings.context.get(name) ?? '';
  const workspaces = taskBindings(task, parent.workspaces, scope);
  const runName = context('pipelineRun.name');
  return runs.map(({ params }, index) => {
    const name = parent.standalone ? runName : `${runName}-${task.name}${task.matrix ? `-${index}` : ''}`;
    const taskName = task.definedIn?.kind === 'Task' ? task.definedIn.name : name;
    const ofPipeline = { pipeline: context('pipeline.name'), pipelineRun: runName, pipelineTask: task.name };
    const labels = Object.entries({ task: taskName, taskRun: name, ...(!parent.standalone && ofPipeline) });
    return {
      task,
      definition,
      owner: plan.runResource ?? plan.owner,
      label: `${parent.prefix}${task.name}${task.matrix ? `[${index}]` : ''}`,
      name,
      taskName,
      namespace: context('pipelineRun.namespace'),
      labels: new Map([
        ...metadataOf(plan, task, 'labels'),
        ...labels.map(([key, value]) => [`tekton.dev/${key}`, value] as const),
      ]),
      annotations: new Map(metadataOf(plan, task, 'annotations')),
      params,
      pipelinePasses: task.source.taskSpec === undefined ? [] : [embeddedScope(task, scope)],
      workspaces,
      podTemplates: podTemplatesOf(plan, task),
      timeLimit: parent.timeLimit,
      describeUnwritten(ending) {
        const { unwritten } = finishTask(plan, launch, { guards: [], resolutions: [], firstAbsent: undefined }, [
          ending,
        ]);
        return unwritten.length > 0 ? `it did not write ${quotedList(unwritten)}` : undefined;
      },
    };
  });
}
