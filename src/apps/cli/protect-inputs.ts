import { displayPath } from '../../core/files/paths.ts';
import { InputError } from '../../core/text/input-error.ts';
import { statOf } from '../../host/disk.ts';

/** Files are told apart by their inodes, so a link to an input counts as that input. */
export function protectInputs(outputs: readonly string[], inputs: Iterable<string>, cwd: string): void {
  const identity = (path: string): string | undefined => {
    const stats = statOf(path);
    return stats?.isFile() === true ? `${stats.dev} ${stats.ino}` : undefined;
  };
  const taken = new Set([...inputs].flatMap((path) => identity(path) ?? []));
  const clash = outputs.find((path) => taken.has(identity(path) ?? ''));
  if (clash === undefined) return;
  throw new InputError(`${displayPath(clash, cwd)} is an input, so it cannot be written`, {
    help: 'give --out a place outside the paths, or list that place under "ignore" in the config',
  });
}
