/** A Task or TaskRun as a plan of one task, so that the same engine runs it. */
import type { Catalog } from '../resolve/catalog.ts';
import type { Named, PipelineSpec, PipelineTask, ResourceRef, Task, TaskRun } from '../tekton/model.ts';
import { InputError } from '../text/input-error.ts';
import { quote } from '../text/wording.ts';
import { scalarAt, textField } from '../yaml/nodes.ts';
import { makePlan, type PlanContext } from './make-plan.ts';
import type { Plan } from './plan.ts';

function taskOf(resource: Task | TaskRun, catalog: Catalog): Task {
  if (resource.kind === 'Task') return resource;
  const { taskSpec, taskRef } = resource.spec;
  if (taskSpec !== undefined) return { ...resource, kind: 'Task', spec: taskSpec };
  const lookup = taskRef && catalog.find('Task', taskRef, resource);
  if (lookup?.found !== undefined) return lookup.found;
  throw new InputError(
    `the Task of ${quote(resource.name)} is unknown: ${lookup?.whyUnknown ?? 'the run names none'}`,
    {
      place: taskRef?.node ?? resource.nameNode,
      help: 'add the file that defines it to the paths',
    },
  );
}

function uniqueByName(...lists: (readonly Named[])[]): Named[] {
  return [...new Map(lists.flat().map((item) => [item.name, item])).values()];
}

/** A pipeline of one task, which passes every param and workspace of the run to the Task. */
function pipelineAround(task: Task, run: TaskRun | undefined, taskRef: ResourceRef): PipelineSpec {
  const { params, workspaces } = task.spec;
  const { node } = (run ?? task).spec;
  const onlyTask: PipelineTask = {
    name: task.name.replace(/-$/, ''),
    nameNode: task.nameNode,
    node,
    isFinally: false,
    isCustom: false,
    taskRef,
    taskSpec: undefined,
    pipelineRef: undefined,
    pipelineSpec: undefined,
    runAfter: [],
    when: [],
    params: uniqueByName(run?.spec.params ?? [], params).map((param) => ({
      ...param,
      value: { type: 'string', node: scalarAt(param.nameNode, `$(params['${param.name}'])`) },
    })),
    matrix: undefined,
    workspaces: uniqueByName(run?.spec.workspaces ?? [], workspaces).map((workspace) => ({
      ...workspace,
      workspace: workspace.nameNode,
      subPath: undefined,
    })),
    onError: undefined,
    retries: Number(textField(run?.spec.node, 'retries')) || 0,
    whenSkipped: undefined,
    results: [],
  };
  return { node, params, workspaces, tasks: [onlyTask], finally: [], results: [] };
}

export function planOfTask(resource: Task | TaskRun, context: PlanContext): Plan {
  const { catalog } = context;
  const task = taskOf(resource, catalog);
  const run = resource.kind === 'TaskRun' ? resource : undefined;
  const { node, nameNode } = task;
  const ref = {
    node,
    key: 'taskRef',
    name: nameNode,
    kind: undefined,
    apiVersion: undefined,
    resolver: undefined,
    params: [],
  };
  const pipelineSpec = pipelineAround(task, run, ref);
  const overrides = pipelineSpec.tasks.map(({ name }) => ({
    name,
    nameNode,
    node: pipelineSpec.node,
    results: run?.spec.results ?? [],
  }));
  const plan = makePlan(
    run === undefined
      ? { ...task, kind: 'Pipeline', spec: pipelineSpec }
      : {
          ...run,
          kind: 'PipelineRun',
          spec: { ...run.spec, pipelineRef: undefined, pipelineSpec, taskRunSpecs: overrides },
        },
    { ...context, catalog: { ...catalog, find: (() => ({ found: task })) as Catalog['find'] } },
  );
  if ('tasks' in plan) return plan;
  throw new RangeError('an embedded pipeline is always known');
}
