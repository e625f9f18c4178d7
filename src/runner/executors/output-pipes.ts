/**
 * Real pipes for a step's output. Node gives a child process sockets, which Linux cannot open again by name, so `>
 * /dev/stderr` fails there. Other systems can open them, and need no pipes.
 */
import { constants, openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Readable } from 'node:stream';

export interface Pipe {
  readonly reader: Readable;
  /** A descriptor for the child. Whoever takes the pipe closes it. */
  readonly writer: number;
}

/** It takes a process to make FIFOs, so they are made many at a time. */
const BATCH = 32;

export class OutputPipes {
  readonly #folder: string;
  readonly #spare: string[] = [];
  #count = 0;
  #available = process.platform === 'linux';

  constructor(folder: string) {
    this.#folder = folder;
  }

  #makeBatch(): void {
    const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
    const paths = Array.from({ length: BATCH }, () => join(this.#folder, `pipe-${this.#count++}`));
    const { status, error } = spawnSync('mkfifo', ['-m', '600', ...paths], { stdio: 'ignore' });
    if (status === 0) this.#spare.push(...paths);
    else if (status !== null || error !== undefined) this.#available = false;
  }

  /**
   * Returns undefined if no pipe is needed or none can be made. The child then gets a socket, which works except
   * through names such as /dev/stderr.
   */
  take(): Pipe | undefined {
    if (this.#available && this.#spare.length === 0) this.#makeBatch();
    const path = this.#spare.pop();
    if (path === undefined) return undefined;
    const { Socket } = require('node:net') as typeof import('node:net');
    let reader: Readable | undefined;
    try {
      // The reading end comes first, or opening the other would wait for it.
      const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
      reader = new Socket({ fd, readable: true, writable: false });
      return { reader, writer: openSync(path, constants.O_WRONLY) };
    } catch {
      reader?.destroy();
      return undefined;
    } finally {
      rmSync(path, { force: true });
    }
  }

  close(): void {
    for (const path of this.#spare.splice(0)) rmSync(path, { force: true });
  }
}
