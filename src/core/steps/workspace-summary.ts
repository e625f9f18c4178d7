/** What one task needs from each of its workspaces and leaves there, for `explain`, the graph and the editor. */
import type { Plan, PlannedTask } from '../engine/plan.ts';
import { possibleSkips } from '../engine/possible-skips.ts';
import { labelOf, outermostOf, taskCallsOf, workspacesGivenTo } from '../engine/task-calls.ts';
import { cached } from '../text/memoize.ts';
import type { Span } from '../text/span.ts';
import type { FileFlow } from './file-flow.ts';
import { placeOfSite } from './seen-command.ts';

export interface Writer {
  /** Such as `build`, or `release/sign` within a child pipeline. */
  readonly label: string;
  /** The task of the outermost pipeline that it is, or is part of. */
  readonly task: PlannedTask;
  readonly isAwaited: boolean;
  readonly maySkip: boolean;
}

export interface NeededFile {
  readonly path: string;
  readonly place: Span;
  /** Empty where no task is seen to put it there. */
  readonly writers: readonly Writer[];
}

export interface WorkspaceSummary {
  /** The pipeline's name for it. */
  readonly workspace: string;
  readonly needs: readonly NeededFile[];
  readonly writes: readonly string[];
}

function neededFiles(plan: Plan, flow: FileFlow, task: PlannedTask, workspace: string): NeededFile[] {
  const files = new Map<string, NeededFile>();
  for (const call of taskCallsOf(plan).filter((each) => outermostOf(each).task === task)) {
    for (const need of flow.uses.of(call).needs.filter((each) => each.workspace.volume === workspace)) {
      const writers = flow.handoversFor(need).map(({ write, isOrdered }): Writer => {
        const writer = outermostOf(write.call).task;
        const maySkip = possibleSkips(plan).maySkip(writer);
        return { label: labelOf(write.call), task: writer, isAwaited: isOrdered, maySkip };
      });
      const path = flow.uses.describe(need);
      cached(files, path, () => ({ path, place: placeOfSite(need.site), writers }));
    }
  }
  return [...files.values()];
}

/** Only what the steps show is listed, so a task can need and write more. */
export function workspaceSummaries(plan: Plan, flow: FileFlow, task: PlannedTask): WorkspaceSummary[] {
  const writes = taskCallsOf(plan)
    .filter((call) => outermostOf(call).task === task)
    .flatMap((call) => flow.uses.of(call).writes)
    .filter(({ action }) => action !== 'makes');
  return [...new Set(workspacesGivenTo(task).map(({ from }) => from))].map((workspace) => {
    const paths = writes
      .filter((write) => write.workspace.volume === workspace)
      .map((write) => flow.uses.describe(write));
    // A copy counts as both `a/b` and `a/b/c`, since the target may be a folder. The shorter path covers both.
    const outermost = paths.filter((path) => !paths.some((other) => path.startsWith(`${other}/`)));
    return { workspace, needs: neededFiles(plan, flow, task, workspace), writes: [...new Set(outermost)] };
  });
}
