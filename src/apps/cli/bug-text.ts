import { version } from '../../../package.json';
import { printable } from '../../report/style.ts';

/** What to print for an error that is not the input's fault. `where` continues the first sentence. */
export function bugText(error: unknown, where = ''): string {
  const detail = error instanceof Error ? (error.stack ?? error.message) : String(error);
  return printable(
    `plumbline ${version} has hit a bug of its own${where}. Please report it, with this text:\n${detail}\n`,
  );
}
