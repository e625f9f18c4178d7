/** The live view of a run in a terminal: logs scroll by above a list of the running tasks. */
import { Writable } from 'node:stream';
import { createLogUpdate } from 'log-update';
import type { Progress } from '../runner/task/records.ts';
import { progressText, type ProgressView } from './run-progress.ts';
import { formatDuration } from './run-summary.ts';
import { type Colors, oneLine } from './style.ts';
import { cutToWidth } from './terminal-width.ts';

export interface Terminal {
  write(text: string): void;
  size(): { readonly columns: number; readonly rows: number };
}

interface RunningTask {
  readonly startedAt: number;
  step: string;
}

const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const FRAME_MS = 100;
const SHORTEST_FRAME_MS = 15;

export function liveProgress(terminal: Terminal, colors: Colors): ProgressView {
  const stream = new Writable({
    decodeStrings: false,
    write(text: string, _encoding, done) {
      terminal.write(text);
      done();
    },
  });
  const update = createLogUpdate(stream, { showCursor: true });
  const queued = new Set<string>();
  const running = new Map<string, RunningTask>();
  const counts = { succeeded: 0, failed: 0, skipped: 0 };
  let drawnAt = 0;
  let isDrawn = false;
  let isOpen = true;

  const draw = (): void => {
    const { columns, rows } = terminal.size();
    Object.assign(stream, { columns, rows });
    drawnAt = performance.now();
    const spinner = colors.cyan(SPINNER[Math.floor(drawnAt / FRAME_MS) % SPINNER.length] ?? '');
    const lines = [...running].slice(0, Math.max(1, Math.floor(rows / 2))).map(([task, { startedAt, step }]) => {
      const time = formatDuration(performance.now() - startedAt);
      const text = cutToWidth(oneLine(step === '' ? task : `${task}: ${step}`), Math.max(1, columns - time.length - 4));
      return `${spinner} ${text} ${colors.dim(time)}`;
    });
    const totals = Object.entries({ running: running.size, queued: queued.size, ...counts }).filter(
      ([, count]) => count > 0,
    );
    update([...lines, colors.dim(totals.map(([state, count]) => `${count} ${state}`).join(', '))].join('\n'));
    isDrawn = true;
  };
  const erase = (): void => {
    if (isDrawn) update.clear();
    isDrawn = false;
  };

  const say = (text: string): void => {
    if (text === '') return;
    erase();
    terminal.write(text);
    // When logs come fast, the list is not redrawn after each line; the timer redraws it.
    if (isOpen && performance.now() - drawnAt > SHORTEST_FRAME_MS) draw();
  };
  const track = (progress: Progress): void => {
    const { type, task } = progress;
    if (type === 'queued') queued.add(task);
    if (type === 'started' || type === 'ended') queued.delete(task);
    if (type === 'started') running.set(task, { startedAt: performance.now(), step: '' });
    if (type === 'skipped') counts.skipped++;
    const current = running.get(task);
    if (type === 'step' && current !== undefined) current.step = progress.step;
    if (type !== 'ended') return;
    running.delete(task);
    counts[progress.status === 'Succeeded' ? 'succeeded' : 'failed']++;
  };
  const timer = setInterval(draw, FRAME_MS).unref();
  return {
    show(progress) {
      track(progress);
      if (progress.type !== 'started') say(progressText(progress, colors));
    },
    say,
    close() {
      isOpen = false;
      clearInterval(timer);
      erase();
    },
  };
}
