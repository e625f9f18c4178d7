/** Which runs an event starts and why, with what happens in each, as text and as JSON. */
import type { Simulation } from '../core/engine/simulate.ts';
import type { EventRun } from '../core/events/event-run.ts';
import { describePlace } from '../core/text/span.ts';
import { countOf } from '../core/text/wording.ts';
import { outcomeJson } from './outcome-json.ts';
import { type OutcomeOptions, outcomeText } from './outcome-text.ts';
import { unknownTaskNotes } from './run-notes.ts';
import { oneLine } from './style.ts';

export interface SimulatedRun extends EventRun {
  /** Given if it starts, and its pipeline is known. */
  readonly simulation: Simulation | undefined;
}

function verbOf({ matched }: EventRun): string {
  return matched === null ? 'may start' : matched ? 'starts' : 'does not start';
}

export function describeDecision(run: EventRun): string {
  return `${run.name} ${verbOf(run)}: ${run.because}`;
}

export function eventText(runs: readonly SimulatedRun[], options: OutcomeOptions): string {
  const { colors } = options;
  const [started, open] = [
    runs.filter(({ matched }) => matched === true),
    runs.filter(({ matched }) => matched === null),
  ];
  const linesOf = (run: SimulatedRun): string[] => [
    `  ${run.matched === null ? colors.yellow('?') : run.matched ? colors.green('✓') : colors.dim('-')} ${oneLine(describeDecision(run))}`,
    colors.dim(`      ${oneLine(run.place === undefined ? run.file.path : describePlace(run.place))}`),
    ...run.notes.map((note) => `      ${colors.blue('note')}: ${oneLine(note)}`),
  ];
  const count = `${started.length} of ${countOf(runs.length, 'run')} ${started.length === 1 ? 'starts' : 'start'}`;
  const listing = [
    colors.bold(open.length === 0 ? count : `${count}, and ${open.length} more may`),
    ...[...started, ...open, ...runs.filter(({ matched }) => matched === false)].flatMap(linesOf),
  ];
  const outcomes = runs.flatMap(({ simulation }) =>
    simulation ? outcomeText(simulation, { ...options, notes: unknownTaskNotes(simulation.state) }) : [],
  );
  return [`${listing.join('\n')}\n`, ...outcomes].join('\n');
}

export function eventJson(runs: readonly SimulatedRun[]): object {
  return {
    runs: runs.map(({ name, file, matched, because, notes, simulation }) => ({
      name,
      file: file.path,
      matched,
      because,
      notes: notes.length === 0 ? undefined : notes,
      outcome: simulation && outcomeJson(simulation),
    })),
  };
}
