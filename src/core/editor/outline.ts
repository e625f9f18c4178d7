/** The parts of a file, and the tasks in it that can be skipped. */
import type { PlanContext } from '../engine/make-plan.ts';
import { type PlannedTask, plansWithin } from '../engine/plan.ts';
import { possibleSkips, type SkipOrigin } from '../engine/possible-skips.ts';
import type { Snapshot } from '../resolve/contents.ts';
import type { Named, Resource } from '../tekton/model.ts';
import { allTasks, pipelineSpecsIn } from '../tekton/walk.ts';
import type { SourceFile } from '../text/span.ts';
import { planIn, resourcesIn } from './cursor.ts';
import type { NameKind } from './occurrences.ts';
import { declaredIn, isPipeline, isTask, type Spec } from './scope.ts';

export interface Part {
  readonly kind: NameKind;
  readonly named: Named;
  /** Such as "Pipeline" or "finally task". */
  readonly detail: string;
  readonly parts: readonly Part[];
}

function partsOf(spec: Spec | undefined): Part[] {
  const leaves = (kind: NameKind, all: readonly Named[] = []): Part[] =>
    all.map((named) => ({ kind, named, detail: kind, parts: [] }));
  const tasks = (isPipeline(spec) ? allTasks(spec) : []).map((task): Part => ({
    kind: 'task',
    named: task,
    detail: task.isFinally ? 'finally task' : 'task',
    parts: partsOf(task.taskSpec ?? task.pipelineSpec),
  }));
  return [
    ...leaves('param', spec?.params),
    ...leaves('workspace', declaredIn(spec, 'workspaces')),
    ...leaves('result', spec?.results),
    ...leaves('step', isTask(spec) ? spec.steps : []),
    ...tasks,
  ].sort((a, b) => a.named.node.start - b.named.node.start);
}

function specOf(resource: Resource): Spec | undefined {
  return resource.kind === 'TaskRun'
    ? resource.spec.taskSpec
    : resource.kind === 'PipelineRun'
      ? resource.spec.pipelineSpec
      : resource.spec;
}

export function outlineOf(file: SourceFile, snapshot: Snapshot): Part[] {
  return resourcesIn(file, snapshot).map((named) => ({
    kind: 'definition',
    named,
    detail: named.kind,
    parts: partsOf(specOf(named)),
  }));
}

export interface SkippableTask {
  readonly task: PlannedTask;
  readonly origin: SkipOrigin;
}

/** Going by the pipeline's shape, which is quick enough for every edit. A failure, which can skip any task, does not count. */
export function skippableTasksIn(file: SourceFile, snapshot: Snapshot, context: PlanContext): SkippableTask[] {
  return resourcesIn(file, snapshot).flatMap((resource) => {
    const specs = pipelineSpecsIn(resource);
    const root = specs.length === 0 ? undefined : planIn(resource, context);
    const plans = [...(root === undefined ? [] : plansWithin(root))].filter(({ spec }) => specs.includes(spec));
    return plans.flatMap((plan) =>
      plan.tasks.flatMap((task) =>
        possibleSkips(plan)
          .originsOf(task)
          .slice(0, 1)
          .map((origin) => ({ task, origin })),
      ),
    );
  });
}
