/** Where Tekton keeps the files of results, and whether a text can lead to one. */
import { matchesOf } from '../text/matches.ts';
import { canEqual, isConstant } from './text.ts';

const TASK_RESULTS = '/tekton/results';
/** Something in Tekton's own folders, with the name of the file if it is written out in full. */
const IN_TEKTON =
  /\/tekton(?![\w.-])(?:\/+(?:(results|steps\/[^/\s]+\/results)\/+([\w.-]+)|(?!results|steps|run)\w))?/g;
/** A character that could expand to more of the file name before it. */
const NAME_GOES_ON = /^["']?[$*?[{\uE000-\uF8FF]/;

export function taskResultPath(name: string): string {
  return `${TASK_RESULTS}/${name}`;
}

export function stepResultPath(stepName: string, name: string): string {
  return `/tekton/steps/step-${stepName}/results/${name}`;
}

/** Whether a program that gets this text can find the result's file: the text holds its path, or a folder above it. */
export function leadsToResult(text: string, resultPath: string): boolean {
  if (!text.includes('/tekton')) return false;
  for (const match of matchesOf(text, IN_TEKTON)) {
    const [whole, folder, name] = match;
    if (whole === '/tekton') return true;
    if (folder === undefined || name === undefined) continue;
    if ((folder === 'results') !== resultPath.startsWith(TASK_RESULTS)) continue;
    const own = resultPath.slice(resultPath.lastIndexOf('/') + 1);
    const end = match.index + whole.length;
    if (name === own || name.startsWith('.')) return true;
    if (own.startsWith(name) && NAME_GOES_ON.test(text.slice(end, end + 2))) return true;
  }
  return false;
}

/** Whether a text holds the path of any result. From that, a script could build the path of another. */
export function namesAnyResult(text: string): boolean {
  return /\/tekton\/(?:results|steps)/.test(text);
}

/** Whether a file name that is not fully known could turn out to be the path. */
export function couldBeResultPath(text: string, resultPath: string): boolean {
  return !isConstant(text) && canEqual(text, resultPath);
}
