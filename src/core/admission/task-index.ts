/** Looks up a pipeline's tasks by name, and rejects a reference to one that is not there. */
import type { PipelineSpec, PipelineTask } from '../tekton/model.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import { didYouMean } from './constraints.ts';
import { mayHaveUnknownNames } from './presence.ts';
import { reject, type Review } from './review.ts';

type Section = 'tasks' | 'finally';

export interface TaskIndex extends Readonly<Record<Section, ReadonlyMap<string, PipelineTask>>> {
  /** Some task's name is unknown, so a name that is not found may still exist. */
  readonly isIncomplete: boolean;
}

export function indexTasks(spec: PipelineSpec): TaskIndex {
  const byName = (section: Section): Map<string, PipelineTask> =>
    new Map(spec[section].map((task) => [task.name, task]));
  const [tasks, final] = [byName('tasks'), byName('finally')];
  const isIncomplete =
    mayHaveUnknownNames(spec.node, 'tasks') ||
    mayHaveUnknownNames(spec.node, 'finally') ||
    tasks.has('') ||
    final.has('');
  // A `finally` with no `tasks` is reported once, and not again at each task that it names.
  return { tasks, finally: final, isIncomplete: isIncomplete || (tasks.size === 0 && final.size > 0) };
}

/** Finds a task in a section, or rejects the reference. `whyNotOther` is the help if it is in the other section. */
export function requireTask(
  review: Review,
  index: TaskIndex,
  wanted: { readonly name: string; readonly section: Section; readonly place: () => Span },
  whyNotOther: string,
): PipelineTask | undefined {
  const { name, section, place } = wanted;
  const task = index[section].get(name);
  if (task !== undefined) return task;
  const otherSection = section === 'tasks' ? 'finally' : 'tasks';
  const other = index[otherSection].get(name);
  if (other !== undefined)
    reject(
      review,
      'misused-reference',
      place(),
      `${quote(name)} is under ${quote(otherSection)}, not ${quote(section)}`,
      {
        related: [{ place: other.nameNode, label: 'defined here' }],
        help: whyNotOther,
      },
    );
  else if (!index.isIncomplete) {
    const advice = didYouMean(review, name, index[section].keys());
    reject(review, 'unknown-reference', place(), `the pipeline has no task ${quote(name)}`, {
      ...advice,
      origin: index,
    });
  }
  return undefined;
}
