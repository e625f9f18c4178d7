import { type FSWatcher, watch } from 'node:fs';

/** An editor's save makes several events, so they are gathered for this long. */
const SETTLE_MILLISECONDS = 50;

/** Calls `run` now, and again whenever YAML or JSON changes in one of the folders that it returns, until interrupted. */
export async function runOnChanges(run: () => Promise<Iterable<string>>, onWaiting: () => void): Promise<void> {
  const watchers = new Map<string, FSWatcher>();
  const state = { changed: true, stopped: false, wake: (): void => undefined };
  const notice = (): void => {
    state.changed = true;
    state.wake();
  };
  const stop = (): void => {
    state.stopped = true;
    state.wake();
  };
  process.once('SIGINT', stop).once('SIGTERM', stop);
  try {
    while (!state.stopped) {
      state.changed = false;
      for (const folder of await run()) {
        if (watchers.has(folder)) continue;
        try {
          const watcher = watch(folder, (_, name) =>
            name === null || /\.(?:ya?ml|json)$/.test(name) ? notice() : undefined,
          );
          watchers.set(folder, watcher.on('error', notice));
        } catch {
          // The folder has gone since the run, and the next run says so.
        }
      }
      onWaiting();
      if (!state.changed && !state.stopped) await new Promise<void>((resolve) => (state.wake = resolve));
      await new Promise((resolve) => setTimeout(resolve, SETTLE_MILLISECONDS));
    }
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    for (const watcher of watchers.values()) watcher.close();
  }
}
