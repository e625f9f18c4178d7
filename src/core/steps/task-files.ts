/** The files that a Task's steps touch. Many pipelines call a Task with the same values, and they share one survey. */
import { isWithin } from '../files/paths.ts';
import type { Site } from '../shell/state.ts';
import { Symbols } from '../shell/symbols.ts';
import { canEqual, hasAnonymousPart } from '../shell/text.ts';
import type { TaskSpec } from '../tekton/model.ts';
import type { Reference } from '../tekton/references.ts';
import { cached, memoize } from '../text/memoize.ts';
import { operandsIn, optionsIn } from './arguments.ts';
import { type FileAction, fileActionsOf, mayMakeUnseenFiles } from './program-files.ts';
import { pathFrom, type SeenCommand } from './seen-command.ts';
import { surveyTask, type TaskToSurvey } from './survey-task.ts';

/** A write, or a need that the script has nothing in hand for. */
export interface FileTouch {
  /** The position of its step. */
  readonly step: number;
  readonly action: FileAction;
  /** As the step sees it. */
  readonly path: string;
  readonly site: Site;
  /** Something that was not followed has run before it. */
  readonly isAfterUnseen: boolean;
}

export interface TaskFiles {
  readonly touches: readonly FileTouch[];
  /** It may write more than is seen. */
  readonly hasUnseenWrites: boolean;
}

/** Its texts have symbols of their own, so that it holds nothing of the pipeline that it was made for. */
interface Kept extends TaskFiles, Pick<TaskToSurvey, 'actions' | 'symbols'> {
  readonly values: ReadonlyMap<Reference, string>;
}

const MOST_KEPT = 24;
const keptFor = memoize<TaskSpec, Kept[]>(() => []);

/** A script that asks whether a file is there, or waits until it is, can do without it. */
function pathsTestedBy({ name, args, folder, mustSucceed }: SeenCommand): string[] {
  if (name === 'ls' && !mustSucceed) return operandsIn(args).map((path) => pathFrom(folder, path));
  return name === 'test' ? optionsIn(args, /^-[defrsx]$/).map((path) => pathFrom(folder, path)) : [];
}

function mayBeSamePlace(tested: string, path: string): boolean {
  return tested.startsWith('/') && (isWithin(tested, path) || canEqual(tested, path));
}

function surveyFiles(task: TaskToSurvey): Kept {
  const [symbols, values] = [new Symbols(), new Map<Reference, string>()];
  const valueOf = (reference: Reference): string =>
    cached(values, reference, () => symbols.adopt(task.valueOf(reference), task.symbols));
  const { survey, steps } = surveyTask({ ...task, symbols, valueOf });
  const tested = survey.commands.flatMap(pathsTestedBy);
  // A task that looks for a file and sleeps is waiting for another task, by a plan of its own.
  const waitsByItself = tested.length > 0 && survey.commands.some(({ name }) => name === 'sleep');
  const touches: FileTouch[] = [];
  let hasUnseenWrites = task.spec.sidecars.length > 0 || steps.length === 0;
  for (const [step, { start, end }] of steps.entries()) {
    for (const command of survey.commands.slice(start, end)) {
      for (const { action, path } of fileActionsOf(command)) {
        hasUnseenWrites ||= action !== 'needs' && hasAnonymousPart(path);
        const canDoWithout =
          action === 'needs' &&
          (!command.mustSucceed || waitsByItself || tested.some((each) => mayBeSamePlace(each, path)));
        if (!canDoWithout) touches.push({ step, action, path, site: command.site, isAfterUnseen: hasUnseenWrites });
      }
      hasUnseenWrites ||= mayMakeUnseenFiles(command);
    }
  }
  return { touches, hasUnseenWrites, actions: task.actions, symbols, values };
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
