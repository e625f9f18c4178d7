import type { Span } from './span.ts';

/** Bad usage or unusable input: shown as a message, with exit status 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly place: Span | undefined;
  readonly help: string | undefined;

  constructor(message: string, details: { place?: Span; help?: string } = {}) {
    super(message);
    this.place = details.place;
    this.help = details.help;
  }
}

const SYSTEM_CAUSES = new Map([
  ['ENOENT', 'no such file or folder'],
  ['EACCES', 'permission denied'],
  ['EPERM', 'permission denied'],
  ['EISDIR', 'it is a folder'],
  ['ENOTDIR', 'a part of the path is not a folder'],
  ['ELOOP', 'its symbolic links form a loop'],
  ['ENOSPC', 'the disk is full'],
  ['EROFS', 'the file system is read-only'],
  ['EEXIST', 'it already exists'],
]);

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** The cause of a caught error, in words fit for a message. */
export function causeOf(error: unknown): string {
  return SYSTEM_CAUSES.get(errorCode(error) ?? '') ?? (error instanceof Error ? error.message : String(error));
}
