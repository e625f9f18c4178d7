/** The progress of a run as plain lines, each of which starts with its task. */
import type { Progress } from '../runner/task/records.ts';
import { becauseOf, causeChain } from './causes.ts';
import { formatDuration } from './run-summary.ts';
import { type Colors, oneLine, printable } from './style.ts';

export interface ProgressView {
  show(progress: Progress): void;
  /** Prints text that belongs to no task. */
  say(text: string): void;
  close(): void;
}

function statusLine(progress: Progress, colors: Colors): string | undefined {
  switch (progress.type) {
    case 'started':
      return colors.dim('started');
    case 'note':
      return colors.dim(oneLine(progress.text));
    case 'warning':
      return `${colors.yellow('warning')}: ${oneLine(progress.text)}`;
    case 'skipped':
      return `${colors.yellow('skipped')} ${oneLine(becauseOf(causeChain(progress.state, progress.planned)))}`;
    case 'ended': {
      const { status, durationMs, text } = progress;
      const verdict = status === 'Succeeded' ? colors.green('succeeded') : colors.red('failed');
      const time = durationMs === undefined ? '' : ` in ${formatDuration(durationMs)}`;
      return `${verdict}${time}${text === undefined ? '' : `: ${oneLine(text)}`}`;
    }
    default:
      return undefined;
  }
}

/** Whole lines, or an empty string for an event that only the live view shows. */
export function progressText(progress: Progress, colors: Colors): string {
  if (progress.type === 'log') {
    const prefix = `${colors.cyan(`[${oneLine(progress.task)} : ${oneLine(progress.step)}]`)} `;
    return `${prefix}${printable(progress.lines).split('\n').join(`\n${prefix}`)}\n`;
  }
  const line = statusLine(progress, colors);
  return line === undefined ? '' : `${colors.bold(`[${oneLine(progress.task)}]`)} ${line}\n`;
}

export function plainProgress(write: (text: string) => void, colors: Colors): ProgressView {
  return { show: (progress) => write(progressText(progress, colors)), say: write, close: () => undefined };
}
