/** A run's outcome for the terminal: each task in order, and why it did not run. */
import { outcomeOf, type PipelineResultOutcome, pipelineResults } from '../core/engine/outcome.ts';
import { type PlannedTask, tasksInOrder } from '../core/engine/plan.ts';
import type { Simulation } from '../core/engine/simulate.ts';
import { hasEnded, type Resolution, type RunState, stateOf } from '../core/engine/state.ts';
import { describePlace } from '../core/text/span.ts';
import { countOf, quote } from '../core/text/wording.ts';
import { becauseOf, causeChain, describeFailure } from './causes.ts';
import { renderDiagnostic } from './diagnostic.ts';
import { describeOrigin, runNotes } from './run-notes.ts';
import { type Colors, oneLine } from './style.ts';
import { padToWidth, terminalWidth } from './terminal-width.ts';

export interface OutcomeOptions {
  readonly colors: Colors;
  /** Also lists each run's params, and where every result came from. */
  readonly verbose?: boolean;
  /** More to say after a task's state, such as its duration. */
  readonly remark?: (task: PlannedTask) => string | undefined;
  readonly notes?: readonly string[];
}

const WIDEST_NAME = 40;

function originLine(resolution: Resolution): string {
  const { text, place } = describeOrigin(resolution);
  const value = resolution.value === undefined ? 'left as text' : quote(resolution.value);
  return `${resolution.mention.reference.text} is ${value}: ${text}${place ? ` (${describePlace(place)})` : ''}`;
}

/**
 * Says where each result's value came from. Unless `verbose`, a written result is listed only if a default could have
 * replaced it.
 */
function originLines(resolutions: readonly Resolution[], verbose: boolean): string[] {
  const shown = resolutions.filter(
    ({ mention, origin }) =>
      verbose || mention.covered || mention.reference.fallbacks.length > 0 || origin.kind !== 'written',
  );
  return [...new Set(shown.map(originLine))];
}

function statusOf(state: RunState, task: PlannedTask, colors: Colors): { symbol: string; text: string } {
  const current = stateOf(state, task);
  if (!hasEnded(current)) {
    const chain = causeChain(state, task);
    const [root] = chain;
    const text = `${oneLine(becauseOf(chain))}${root?.kind === 'guard' ? colors.dim(` (${oneLine(describePlace(root.place))})`) : ''}`;
    return current.phase === 'Skipped'
      ? { symbol: colors.yellow('-'), text: `skipped ${text}` }
      : { symbol: colors.red('!'), text: `not started ${text}` };
  }
  const runs = task.matrix === undefined ? '' : ` (${countOf(current.launch.runs.length, 'run')})`;
  if (current.phase === 'Succeeded') return { symbol: colors.green('✓'), text: `succeeded${runs}` };
  const reason =
    current.reason === 'Failed'
      ? ''
      : current.launch.continuesOnError
        ? ', and the run went on (onError: continue)'
        : `: ${current.reason}`;
  return {
    symbol: colors.red('✗'),
    text: oneLine(`${describeFailure(task, current.unwritten).slice(task.name.length + 1)}${runs}${reason}`),
  };
}

function taskLines(simulation: Simulation, task: PlannedTask, width: number, options: OutcomeOptions): string[] {
  const { colors, verbose = false } = options;
  const current = stateOf(simulation.state, task);
  const { symbol, text } = statusOf(simulation.state, task, colors);
  const remark = options.remark?.(task);
  const params =
    verbose && hasEnded(current)
      ? current.launch.runs.flatMap((run) => (Object.keys(run.params).length > 0 ? `params ${quote(run.params)}` : []))
      : [];
  const details = [...params, ...originLines(current.evidence?.resolutions ?? [], verbose)];
  const child = simulation.children.get(task.name);
  return [
    `  ${symbol} ${padToWidth(`${oneLine(task.name)}:`, width + 1)} ${text}${remark === undefined ? '' : colors.dim(` ${oneLine(remark)}`)}`,
    ...details.map((detail) => `      ${colors.dim(oneLine(detail))}`),
    ...(child === undefined
      ? []
      : outcomeText(child, { colors, verbose })
          .trimEnd()
          .split('\n')
          .map((line) => `      ${line}`)),
  ];
}

function resultLines(
  { result, value, resolutions, absent, unwritten }: PipelineResultOutcome,
  options: OutcomeOptions,
): string[] {
  const target = (unwritten ?? absent[0])?.target;
  const whyAbsent = target === undefined ? 'it reads no result' : `${target.task} did not write ${target.result}`;
  const text =
    value === undefined ? `left out, because ${whyAbsent}${unwritten ? '; that fails the run' : ''}` : quote(value);
  return [
    `  ${oneLine(`${result.name}: ${text}`)}`,
    ...originLines(resolutions, options.verbose ?? false).map((line) => `      ${options.colors.dim(oneLine(line))}`),
  ];
}

export function outcomeText(simulation: Simulation, options: OutcomeOptions): string {
  const { state } = simulation;
  const { colors } = options;
  const { status, reason } = outcomeOf(state);
  const verdict = (status === 'Succeeded' ? colors.green : colors.red)(
    reason === status ? status : `${status} (${reason})`,
  );
  const lines = [`${colors.bold(oneLine(state.plan.name))}: ${verdict}`];
  const { abort } = state;
  if (abort !== undefined) {
    const places = abort.place === undefined ? [] : [{ place: abort.place }];
    lines.push(
      renderDiagnostic(
        { severity: 'error', message: `Tekton ends this run at once: ${abort.message}`, places, notes: [] },
        colors,
      ).trimEnd(),
    );
  }
  const tasks = abort !== undefined && !state.tasks.some(hasEnded) ? [] : tasksInOrder(state.plan);
  const width = Math.min(WIDEST_NAME, Math.max(0, ...tasks.map((task) => terminalWidth(oneLine(task.name)))));
  const section = (title: string | undefined, body: readonly string[]): void => {
    if (body.length > 0 && title !== undefined) lines.push(title);
    for (const line of body) lines.push(line);
  };
  section(
    undefined,
    tasks.filter((task) => !task.isFinally).flatMap((task) => taskLines(simulation, task, width, options)),
  );
  section(
    'finally:',
    tasks.filter((task) => task.isFinally).flatMap((task) => taskLines(simulation, task, width, options)),
  );
  section(
    'results:',
    pipelineResults(state).flatMap((result) => resultLines(result, options)),
  );
  section(
    undefined,
    [...runNotes(state), ...(options.notes ?? [])].map((note) => `${colors.blue('note')}: ${oneLine(note)}`),
  );
  return `${lines.join('\n')}\n`;
}
