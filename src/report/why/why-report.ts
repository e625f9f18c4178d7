/** `why` as text and as JSON. Of a dump's values, only those that decided something are shown. */
import { type PlannedTask, taskNamed, tasksInOrder } from '../../core/engine/plan.ts';
import { recordOf } from '../../core/finished/recorded-run.ts';
import type { Standing } from '../../core/finished/standings.ts';
import { own } from '../../core/tekton/value.ts';
import { describePlace, locationOf } from '../../core/text/span.ts';
import { countOf } from '../../core/text/wording.ts';
import { becauseOf } from '../causes.ts';
import { shortChain } from '../outcome-json.ts';
import { type Colors, oneLine } from '../style.ts';
import { type Account, accountOf, combinationOf, type Explained, type SourcedLink } from './account.ts';
import { notesOn, summaryOf } from './summary.ts';

const SYMBOLS: Readonly<Record<Standing, readonly [string, keyof Colors]>> = {
  Succeeded: ['✓', 'green'],
  Failed: ['✗', 'red'],
  Running: ['…', 'blue'],
  Unknown: ['?', 'yellow'],
  Skipped: ['-', 'yellow'],
  NotStarted: ['!', 'red'],
};

export function verdictOf({ run: { status, reason } }: Explained): string {
  return reason === status ? status : `${status} (${reason})`;
}

function linkLine({ task, kind, place, written }: SourcedLink): string[] {
  const where = place && describePlace(place);
  if (written !== undefined) return [`${task}'s guard is written ${written}${where ? ` (${where})` : ''}`];
  if (
    where === undefined ||
    kind === 'stopping' ||
    kind === 'interrupted' ||
    kind === 'aborted' ||
    kind === 'held-back'
  )
    return [];
  const what = {
    guard: `${task}'s guard`,
    'missing-result': `${task}'s reference`,
    'cannot-start': `${task}'s reference`,
    hangs: `${task}'s reference`,
  };
  return [`${own(what, kind) ?? task}: ${where}`];
}

/** With `isAlone`, each link of the chain gets its line. Otherwise the others stand under their own tasks. */
function taskLines(
  explained: Explained,
  { task, standing, text, chain, hints }: Account,
  isAlone: boolean,
  colors: Colors,
): string[] {
  const isWaiting = standing === 'NotStarted' && chain.length === 0 && explained.run.status === 'Running';
  const [symbol, color] = isWaiting ? (['·', 'blue'] as const) : SYMBOLS[standing];
  const place = explained.source?.isFile === true ? explained.source.tasks.get(task.name)?.place : undefined;
  const links =
    chain.length === 0 && place
      ? [describePlace(place)]
      : (isAlone ? shortChain(chain) : chain.slice(0, 1)).flatMap(linkLine);
  const root = isAlone && chain.length > 1 ? taskNamed(explained.state.plan, chain.at(-1)?.task ?? '') : undefined;
  const details = [...links, ...hints, ...(root ? accountOf(explained, root).hints : [])];
  return [
    `  ${colors[color](symbol)} ${colors.bold(oneLine(task.name))} ${oneLine(text)}`,
    ...[...new Set(details)].map((detail) => `      ${colors.dim(oneLine(detail))}`),
  ];
}

export function whyText(explained: Explained, only: PlannedTask | undefined, colors: Colors): string {
  const { run, state, standings } = explained;
  const paint = { Succeeded: colors.green, Failed: colors.red, Running: colors.blue }[run.status];
  const inOrder = tasksInOrder(state.plan).toSorted((a, b) => Number(a.isFinally) - Number(b.isFinally));
  const nothingStarted = run.isAborted && standings.every((standing) => standing === 'NotStarted');
  const shown = only ? [only] : inOrder.filter(({ index }) => standings[index] !== 'Succeeded' && !nothingStarted);
  const succeeded = standings.filter((standing) => standing === 'Succeeded').length;
  const sections = [
    [
      `${colors.bold(oneLine(run.name))}: ${paint(oneLine(verdictOf(explained)))}`,
      ...summaryOf(explained).map((clause) => `  ${oneLine(clause)}`),
    ],
    [
      ...shown.flatMap((task) => taskLines(explained, accountOf(explained, task), only !== undefined, colors)),
      ...(only === undefined && succeeded > 0 && (shown.length > 0 || run.status !== 'Succeeded')
        ? [`  ${colors.green('✓')} ${countOf(succeeded, shown.length > 0 ? 'other task' : 'task')} succeeded`]
        : []),
    ],
    notesOn(explained).map((note) => `${colors.blue('note')}: ${oneLine(note)}`),
  ];
  return `${sections.flatMap((lines) => (lines.length === 0 ? [] : lines.join('\n'))).join('\n\n')}\n`;
}

function taskJson(explained: Explained, task: PlannedTask): object {
  const { standing, text, chain, falseGuard, hints } = accountOf(explained, task);
  const { skipReason, runs } = recordOf(explained.run, task);
  return {
    state: standing,
    skipReason,
    ...(runs.length > 0 && {
      runs: runs.map((run) => {
        const { name, status, reason, attempts, step } = run;
        return { name, params: combinationOf(explained, task, run), status, reason, attempts, step };
      }),
    }),
    ...(standing !== 'Succeeded' && { message: `${task.name} ${text}` }),
    ...(chain.length > 0 && {
      because: becauseOf(chain),
      causes: shortChain(chain).map(({ place, ...link }) => ({ ...link, ...(place && locationOf(place)) })),
    }),
    ...(falseGuard && {
      guards: [{ operator: falseGuard.guard.kind, input: falseGuard.input, values: falseGuard.values, holds: false }],
    }),
    ...(hints.length > 0 && { hints }),
  };
}

export function whyJson(explained: Explained, only: PlannedTask | undefined): object {
  const { run, state, differences, fitting } = explained;
  return {
    name: run.name,
    namespace: run.namespace,
    status: run.status,
    reason: run.reason,
    message: summaryOf(explained).join('; '),
    tasks: Object.fromEntries((only ? [only] : state.plan.tasks).map((task) => [task.name, taskJson(explained, task)])),
    results: Object.fromEntries(run.resultNames.map((name) => [name, `<results.${name}>`])),
    replay: {
      tekton: explained.asked,
      agrees: differences.length === 0,
      ...(differences.length > 0 && { differences, fits: fitting }),
    },
    notes: notesOn(explained),
  };
}
