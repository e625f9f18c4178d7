/** The `results: [{name, default}]` lists of pipeline tasks and runs, each with the Task that it is for. */
import { taskNamed } from '../../engine/plan.ts';
import type { ResultOverride, TaskSpec } from '../../tekton/model.ts';
import { memoize } from '../../text/memoize.ts';
import { entryOf, type MapNode } from '../../yaml/nodes.ts';
import type { CheckContext } from '../rule.ts';

export interface OverrideList {
  /** The map that has the `results` key. */
  readonly node: MapNode;
  readonly results: readonly ResultOverride[];
  readonly definition: TaskSpec | undefined;
  readonly isMatrix: boolean;
  readonly pipeline?: string;
  readonly task?: string;
}

export const overrideLists = memoize(({ pipelines, plans, resources, catalog }: CheckContext): OverrideList[] => {
  const ofTasks = pipelines.flatMap((plan) =>
    plan.tasks.map(({ source, definition, name, matrix }) => ({
      node: source.node,
      results: source.results,
      definition,
      isMatrix: matrix !== undefined,
      pipeline: plan.name,
      task: name,
    })),
  );
  const ofRuns = resources.flatMap((resource): OverrideList[] => {
    if (resource.kind === 'TaskRun') {
      const { node, results, taskSpec, taskRef } = resource.spec;
      return [
        {
          node,
          results,
          definition: taskSpec ?? (taskRef && catalog.find('Task', taskRef, resource).found?.spec),
          isMatrix: false,
        },
      ];
    }
    return (resource.kind === 'PipelineRun' ? resource.spec.taskRunSpecs : []).map(({ node, results, name }) => {
      const plan = plans.find(({ runResource }) => runResource === resource);
      const task = plan && taskNamed(plan, name);
      return {
        node,
        results,
        definition: task?.definition,
        isMatrix: task?.matrix !== undefined,
        pipeline: plan?.name,
        task: name,
      };
    });
  });
  return [...ofTasks, ...ofRuns].filter(({ node }) => entryOf(node, 'results') !== undefined);
});
