/** Each Task of a file, once for each caller, since a caller decides what its params hold. */
import { taskCallsOf } from '../../engine/task-calls.ts';
import type { InTask } from '../../steps/param-values.ts';
import { stepActionsOf } from '../../steps/survey-task.ts';
import { type TaskFacts, taskFactsOf } from '../../steps/task-facts.ts';
import type { Container, Resource, StepAction, TaskSpec } from '../../tekton/model.ts';
import { memoize } from '../../text/memoize.ts';
import type { ScalarNode } from '../../yaml/nodes.ts';
import type { CheckContext, Problem } from '../rule.ts';

export interface TaskUse extends InTask {
  /** The resource that the Task stands in. */
  readonly holder: Resource;
  /** It stands in the resource that is being checked, and is not called by reference. */
  readonly isOwn: boolean;
  readonly names: Pick<Problem, 'pipeline' | 'task'>;
}

/** A Task whose only step is this StepAction, so that one which nothing calls is looked at too. */
const taskAround = memoize(({ spec, name, nameNode }: StepAction): TaskSpec => {
  const step = { ...spec, name, nameNode, ref: undefined, params: [], when: [], onError: undefined };
  const { node, params } = spec;
  return { node, params, results: [], workspaces: [], steps: [step], sidecars: [], stepTemplate: undefined };
});

function useIn(resource: Resource, { catalog }: CheckContext): TaskUse | undefined {
  const own = { holder: resource, isOwn: true, names: {} };
  if (resource.kind === 'Task') return { ...own, task: resource.spec };
  if (resource.kind === 'StepAction') return { ...own, task: taskAround(resource) };
  if (resource.kind !== 'TaskRun') return undefined;
  const { taskSpec, taskRef } = resource.spec;
  if (taskSpec) return { ...own, task: taskSpec, run: resource };
  const found = taskRef && catalog.find('Task', taskRef, resource).found;
  return found && { holder: found, isOwn: false, names: {}, task: found.spec, run: resource };
}

export const taskUsesIn = memoize((context: CheckContext): readonly TaskUse[] => {
  const children = new Set(context.plans.flatMap(({ tasks }) => tasks.flatMap(({ child }) => child ?? [])));
  const calls = context.plans
    .filter((plan) => !children.has(plan))
    .flatMap((root) =>
      taskCallsOf(root).flatMap((call): TaskUse[] => {
        const { definition: task, definedIn: holder, name } = call.task;
        if (task === undefined || holder === undefined) return [];
        const names = { pipeline: call.plan.name, task: name };
        return [{ task, call, holder, isOwn: holder === (root.runResource ?? root.owner), names }];
      }),
    );
  return [...context.resources.flatMap((resource) => useIn(resource, context) ?? []), ...calls];
});

export function factsOfTask({ catalog }: CheckContext, { task, holder }: Pick<TaskUse, 'task' | 'holder'>): TaskFacts {
  return taskFactsOf(task, stepActionsOf(task, catalog, holder));
}

/** Its `script`, or the word after a flag such as the `-c` of `sh -c`. */
export function scriptOf({ script, command, args }: Container): ScalarNode | undefined {
  const words = [...command, ...args];
  return script ?? words.find((_, at) => /^-\w*c\w*$/.test(words[at - 1]?.text ?? ''));
}
