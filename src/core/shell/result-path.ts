import { matchesOf } from '../text/matches.ts';
import { canEqual, isConstant } from './text.ts';

const TASK_RESULTS = '/tekton/results';
/** Something in Tekton's own folders, with the name of the file if it is written out in full. */
const IN_TEKTON =
  /\/tekton(?![\w.-])(?:\/+(?:(results|steps\/[^/\s]+\/results)\/+([\w.-]+)|(?!results|steps|run)\w))?/g;
/** What could make a longer name of the one before it. */
const NAME_GOES_ON = /^["']?[$*?[{\uE000-\uF8FF]/;

export function taskResultPath(name: string): string {
  return `${TASK_RESULTS}/${name}`;
}

export function stepResultPath(step: string, name: string): string {
  return `/tekton/steps/step-${step}/results/${name}`;
}

/** Whether whoever gets this text can find the file by it: it holds the path, or a folder above it. */
export function reaches(text: string, path: string): boolean {
  if (!text.includes('/tekton')) return false;
  for (const match of matchesOf(text, IN_TEKTON)) {
    const [whole, folder, name] = match;
    if (whole === '/tekton') return true;
    if (folder === undefined || name === undefined) continue;
    if ((folder === 'results') !== path.startsWith(TASK_RESULTS)) continue;
    const own = path.slice(path.lastIndexOf('/') + 1);
    const end = match.index + whole.length;
    if (name === own || name.startsWith('.')) return true;
    if (own.startsWith(name) && NAME_GOES_ON.test(text.slice(end, end + 2))) return true;
  }
  return false;
}

/** Whether it holds the path of any result, of which a script could make the path of another. */
export function namesAnyResult(text: string): boolean {
  return /\/tekton\/(?:results|steps)/.test(text);
}

/** Whether a file name that is not fully known could turn out to be the path. */
export function couldBe(text: string, path: string): boolean {
  return !isConstant(text) && canEqual(text, path);
}
