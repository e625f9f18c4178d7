/** The files that a Task's steps touch. Many pipelines call a Task with the same values, and they share one survey. */
import { Symbols } from '../shell/symbols.ts';
import type { TaskSpec } from '../tekton/model.ts';
import type { Reference } from '../tekton/references.ts';
import { cached, memoize } from '../text/memoize.ts';
import { type TaskFiles, Touches } from './file-touches.ts';
import { surveyTask, type TaskToSurvey } from './survey-task.ts';

/** Its texts have symbols of their own, so that it holds nothing of the pipeline that it was made for. */
interface Kept extends TaskFiles, Pick<TaskToSurvey, 'actions' | 'symbols'> {
  readonly values: ReadonlyMap<Reference, string>;
}

const MOST_KEPT = 24;
const keptFor = memoize<TaskSpec, Kept[]>(() => []);

function surveyFiles(task: TaskToSurvey): Kept {
  const [symbols, values] = [new Symbols(), new Map<Reference, string>()];
  const valueOf = (reference: Reference): string =>
    cached(values, reference, () => symbols.adopt(task.valueOf(reference), task.symbols));
  const { survey, steps } = surveyTask({ ...task, symbols, valueOf });
  const found = new Touches(survey.commands, task.spec.sidecars.length > 0 || steps.length === 0);
  for (const [step, { start, end }] of steps.entries())
    for (const command of survey.commands.slice(start, end)) found.add(step, command);
  return { touches: found.touches, hasUnseenWrites: found.hasUnseenWrites, actions: task.actions, symbols, values };
}

function holdsFor(kept: Kept, task: TaskToSurvey): boolean {
  const hasSameValue = ([reference, value]: readonly [Reference, string]): boolean =>
    task.symbols.adopt(value, kept.symbols) === task.valueOf(reference);
  return kept.actions.every((action, at) => action === task.actions[at]) && [...kept.values].every(hasSameValue);
}

/** The paths have the symbols of `task`. */
export function filesOfTask(task: TaskToSurvey): TaskFiles {
  const all = keptFor(task.spec);
  const kept = all.find((each) => holdsFor(each, task)) ?? surveyFiles(task);
  if (!all.includes(kept) && all.unshift(kept) > MOST_KEPT) all.pop();
  const touches = kept.touches.map((touch) => ({ ...touch, path: task.symbols.adopt(touch.path, kept.symbols) }));
  return { touches, hasUnseenWrites: kept.hasUnseenWrites };
}
