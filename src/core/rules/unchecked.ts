/** What a check could not look at. Without this, a repository that was hardly checked would look clean. */
import type { PassedOver, Snapshot } from '../resolve/contents.ts';
import { inheritingTasks } from '../resolve/receivers/lighthouse.ts';
import { joinLists } from '../text/join-lists.ts';
import type { ProjectContext } from './rule.ts';
import { type Unknown, unknownsIn } from './unknowns.ts';

export interface Unchecked {
  readonly files: readonly PassedOver[];
  /** One for each reference whose definition is not known. */
  readonly unknowns: readonly Unknown[];
  /** How many pipeline tasks and TaskRuns there are that run a Task, known or not. */
  readonly taskCalls: number;
  /** How many Tasks get steps from other files through Lighthouse. */
  readonly inheritingTasks: number;
}

export function uncheckedIn({ passedOver }: Snapshot, project: ProjectContext): Unchecked {
  const calls = new Set(
    joinLists(project.plans, ({ tasks }) => tasks)
      .filter(({ kind }) => kind === 'task')
      .map(({ source }) => source),
  );
  return {
    files: passedOver,
    unknowns: unknownsIn(project),
    taskCalls: calls.size + project.resources.filter(({ kind }) => kind === 'TaskRun').length,
    inheritingTasks: joinLists(project.resources, inheritingTasks).length,
  };
}
