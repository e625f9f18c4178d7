/** Follows changes on disk, for an editor that does not report them itself. */
import { type FSWatcher, watch } from 'node:fs';
import { join } from '../../core/files/paths.ts';

/** The system allows a user only so many, and the editor needs some too. */
const MOST_WATCHED = 4000;

export class FolderWatcher {
  readonly #watchers = new Map<string, FSWatcher>();
  readonly #onChange: (path: string) => void;

  constructor(onChange: (path: string) => void) {
    this.#onChange = onChange;
  }

  /** Not the folders within it. One that cannot be watched is passed over. */
  add(folder: string): void {
    if (this.#watchers.has(folder) || this.#watchers.size >= MOST_WATCHED) return;
    try {
      const watcher = watch(folder, { persistent: false }, (event, name) => {
        const path = name === null ? folder : join(folder, name);
        // A folder that is made anew needs a new watcher, which it gets when it is listed again.
        if (event === 'rename') this.#remove(path);
        this.#onChange(path);
      });
      this.#watchers.set(
        folder,
        watcher.on('error', () => this.#remove(folder)),
      );
    } catch {
      this.#remove(folder);
    }
  }

  #remove(folder: string): void {
    for (const [path, watcher] of this.#watchers) {
      if (path !== folder && !path.startsWith(`${folder}/`)) continue;
      watcher.close();
      this.#watchers.delete(path);
    }
  }
}
