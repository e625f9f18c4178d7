import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../cache-folder.ts';
import { writeFileAtomically } from '../write-file.ts';
import { hashOf } from './digest.ts';
import { labelOf, type RemoteRequest } from './request.ts';

/** A new format gets a new folder, so that two releases can share a cache. */
const FORMAT_FOLDER = 'definitions-v1';

function pathIn(folder: string, request: RemoteRequest): string {
  return join(folder, `${hashOf(JSON.stringify(request))}.json`);
}

/** One JSON file for each request, named by the request's hash. */
export class DefinitionCache {
  /** A user with no home folder has no cache. */
  readonly #folder: string | undefined;

  constructor(env: NodeJS.ProcessEnv, cwd: string) {
    const folder = cacheFolder(env, cwd);
    this.#folder = folder && join(folder, FORMAT_FOLDER);
  }

  /** An entry that is damaged counts as absent. */
  read(request: RemoteRequest): string | undefined {
    if (this.#folder === undefined || !existsSync(this.#folder)) return undefined;
    try {
      const { text, sha256 } = JSON.parse(readFileSync(pathIn(this.#folder, request), 'utf8')) as Record<
        string,
        unknown
      >;
      return typeof text === 'string' && sha256 === hashOf(text) ? text : undefined;
    } catch {
      return undefined;
    }
  }

  write(request: RemoteRequest, text: string): void {
    if (this.#folder === undefined) return;
    // Definitions may come from private repositories.
    mkdirSync(this.#folder, { recursive: true, mode: 0o700 });
    writeFileAtomically(
      pathIn(this.#folder, request),
      JSON.stringify({ source: labelOf(request), sha256: hashOf(text), text }),
    );
  }
}
