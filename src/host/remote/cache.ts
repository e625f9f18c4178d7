import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../cache-folder.ts';
import { writeFileAtomically } from '../write-file.ts';
import { hashOf } from './digest.ts';
import { labelOf, type RemoteRequest } from './request.ts';

/** A new format gets a new folder, so that two releases can share a cache. */
const FORMAT_FOLDER = 'definitions-v1';

/** One JSON file for each request, named by the request's hash. */
export class DefinitionCache {
  readonly #folder: string;

  constructor(env: NodeJS.ProcessEnv, cwd: string) {
    this.#folder = join(cacheFolder(env, cwd), FORMAT_FOLDER);
  }

  /** An entry that is damaged counts as absent. */
  read(request: RemoteRequest): string | undefined {
    if (!existsSync(this.#folder)) return undefined;
    try {
      const { text, sha256 } = JSON.parse(readFileSync(this.#pathOf(request), 'utf8')) as Record<string, unknown>;
      return typeof text === 'string' && sha256 === hashOf(text) ? text : undefined;
    } catch {
      return undefined;
    }
  }

  write(request: RemoteRequest, text: string): void {
    // Definitions may come from private repositories.
    mkdirSync(this.#folder, { recursive: true, mode: 0o700 });
    writeFileAtomically(
      this.#pathOf(request),
      JSON.stringify({ source: labelOf(request), sha256: hashOf(text), text }),
    );
  }

  #pathOf(request: RemoteRequest): string {
    return join(this.#folder, `${hashOf(JSON.stringify(request))}.json`);
  }
}
