/** The changes between two versions of some pipelines, as text, Markdown and JSON. */
import type { Example } from '../core/analysis/analysis.ts';
import { type Change, isAside, type PlanDiff } from '../core/analysis/diff.ts';
import { outcomeOf, pipelineResults } from '../core/engine/outcome.ts';
import { taskNamed } from '../core/engine/plan.ts';
import { namedScenario } from '../core/engine/scenario.ts';
import { stateOf } from '../core/engine/state.ts';
import type { EventChange } from '../core/events/diff/event-change.ts';
import type { UpgradeEffect } from '../core/project/upgrade.ts';
import { describePlace, locationOf } from '../core/text/span.ts';
import { countOf, listOf, quote } from '../core/text/wording.ts';
import { becauseOf, causeChain, describeFailure } from './causes.ts';
import { eventCommand, eventDetail, eventHeadline } from './event-changes.ts';
import { markdownText } from './markdown.ts';
import { type Colors, oneLine } from './style.ts';
import { type Invocation, witnessCommand } from './witness-command.ts';

export interface PipelineDiff extends PlanDiff {
  readonly name: string;
  /** Set if only one of the two versions has the pipeline. */
  readonly presence?: 'added' | 'removed';
  readonly eventChanges?: readonly EventChange[];
  readonly effects?: readonly UpgradeEffect[];
}

function effectHeadline({ kind, message }: UpgradeEffect): string {
  return kind === 'fault-gone' ? `no longer so: ${message}` : message;
}

function effectDetail({ place, help }: UpgradeEffect): string {
  return help === undefined ? describePlace(place) : `${describePlace(place)}: ${help}`;
}

function failureDetail({ state }: Example, name: string | undefined): string {
  const task = taskNamed(state.plan, name ?? '');
  const current = stateOf(state, task);
  const unwritten = pipelineResults(state).find((each) => each.unwritten !== undefined);
  let cause = `the pipeline result ${quote(unwritten?.result.name ?? '')} needs what ${unwritten?.unwritten?.target.task} did not write`;
  if (task !== undefined && current.phase === 'Failed') cause = describeFailure(task, current.unwritten);
  else if (task !== undefined)
    cause = `${task.name} ${task.isFinally ? 'never starts, and the run hangs,' : 'cannot start'} ${becauseOf(causeChain(state, task))}`;
  return `${outcomeOf(state).reason}: ${state.abort?.message ?? cause}`;
}

/** What happens in the change's example, in the version where the task does not run. */
function detailOf({ kind, task: name, before, after }: Change): string | undefined {
  if (kind === 'order-lost') return 'no runAfter or result puts them in that order any more';
  if (before === undefined || after === undefined)
    return kind === 'added' || kind === 'removed'
      ? undefined
      : 'this hangs on a guard that cannot be modelled, so no scenario is shown';
  if (kind === 'now-fails') return failureDetail(after, name);
  const { state } = kind === 'now-runs' ? before : after;
  const task = kind === 'now-runs' || kind === 'now-skipped' ? taskNamed(state.plan, name ?? '') : undefined;
  return (
    task &&
    `${name} ${kind === 'now-runs' ? 'was' : 'is'} ${stateOf(state, task).phase === 'Skipped' ? 'skipped' : 'not started'} ${becauseOf(causeChain(state, task))}`
  );
}

function conditionText({ condition, after, kind }: Change): string {
  if (condition === true) return kind === 'added' || kind === 'removed' ? ' always' : ' in every run';
  if (condition !== undefined) return ` when ${condition}`;
  const failed = Object.entries(after?.scenario.tasks ?? {})
    .filter(([, { status }]) => status === 'Failed')
    .map(([name]) => name);
  if (failed.length > 0) return ` in some runs in which ${listOf(failed)} ${failed.length === 1 ? 'fails' : 'fail'}`;
  return kind === 'now-fails' ? '' : ' in some runs';
}

function headline(change: Change, names: readonly string[]): string {
  const subject = listOf(names);
  const [is, s] = names.length > 1 ? ['are', ''] : ['is', 's'];
  const when = conditionText(change);
  const never = change.after === undefined && change.condition === undefined;
  const hasExample = change.after !== undefined;
  switch (change.kind) {
    case 'order-lost':
      return `${subject} no longer wait${s} for ${listOf(change.earlier ?? [])}`;
    case 'now-fails':
      if (change.condition === true && hasExample) return 'the run now always fails';
      return `the run ${hasExample ? 'can' : 'may'} now fail${when}`;
    case 'now-skipped':
      return `${subject} ${hasExample ? `${is} now` : 'may now be'} skipped${when}`;
    case 'now-runs':
      return `${subject} ${hasExample ? `now run${s}` : 'may now run'}${when}`;
    case 'added':
      return `${subject} ${is} new, and ${never ? `never run${s}` : `run${s}${when}`}`;
    case 'removed':
      return `${subject} ${is} gone, and ${never ? 'never ran' : `ran${when}`}`;
  }
}

interface ChangeGroup {
  readonly kind: keyof typeof SIGNS;
  readonly headline: string;
  readonly detail: string | undefined;
  readonly command: string | undefined;
}

/** Tasks that change under the same condition, with the same example, are reported together. */
function groupChanges(changes: readonly Change[], invocation: Invocation | undefined): ChangeGroup[] {
  const groups = new Map<string, Change[]>();
  for (const [index, change] of changes.entries()) {
    const key =
      change.kind === 'now-fails'
        ? String(index)
        : JSON.stringify([change.kind, change.condition, change.earlier, change.after?.scenario]);
    groups.set(key, [...(groups.get(key) ?? []), change]);
  }
  return [...groups.values()].flatMap((group) =>
    group.slice(0, 1).map((first) => ({
      kind: first.kind,
      headline: headline(
        first,
        group.flatMap(({ task }) => task ?? []),
      ),
      detail: detailOf(first),
      command:
        invocation && first.after && first.kind !== 'removed'
          ? witnessCommand(first.after.state.plan, first.after.scenario, invocation)
          : undefined,
    })),
  );
}

const NOTHING_CHANGED =
  'Nothing changed: in every scenario the same tasks run, none waits for less, and there is no new way to fail.';
const SIGNS = {
  'now-rejected': '!',
  'new-fault': '!',
  'fault-gone': '+',
  'now-fails': '!',
  'order-lost': '~',
  'now-skipped': '-',
  'now-runs': '+',
  added: '+',
  removed: '-',
  'now-starts': '+',
  'no-longer-starts': '-',
} as const;

export function hasChanged({ changes, undecided, presence, eventChanges = [], effects = [] }: PipelineDiff): boolean {
  return changes.length + undecided.length + eventChanges.length + effects.length > 0 || presence !== undefined;
}

/** A pipeline that has a new way to fail comes first. */
function diffsToReport(diffs: readonly PipelineDiff[]): PipelineDiff[] {
  const fails = ({ changes, effects = [] }: PipelineDiff): number =>
    Number([...effects, ...changes].some(({ kind }) => SIGNS[kind] === '!'));
  return diffs.filter(hasChanged).sort((a, b) => fails(b) - fails(a));
}

/** The changes to lead with, and those to fold away. Where there are none to lead with, nothing is folded. */
function split(
  { changes, eventChanges = [], effects = [] }: PipelineDiff,
  invocation: Invocation,
): { leading: ChangeGroup[]; folded: ChangeGroup[] } {
  const folded = changes.every(isAside) ? [] : changes.filter(isAside);
  const ofEvents = eventChanges.map((change): ChangeGroup => ({
    kind: change.kind === 'now-starts' ? change.kind : 'no-longer-starts',
    headline: eventHeadline(change),
    detail: eventDetail(change),
    command: change.event && eventCommand(change.event, invocation.wordsForAll ?? []),
  }));
  return {
    leading: [
      ...effects.map((each) => ({
        kind: each.kind,
        headline: effectHeadline(each),
        detail: effectDetail(each),
        command: undefined,
      })),
      ...ofEvents,
      ...groupChanges(
        changes.filter((change) => !folded.includes(change)),
        invocation,
      ),
    ],
    folded: groupChanges(folded, invocation),
  };
}

function foldedNote(folded: readonly ChangeGroup[]): string {
  return `${countOf(folded.length, 'more change')} only in runs in which a task fails`;
}

function presenceNote({ presence }: PipelineDiff): string {
  return presence === undefined ? '' : presence === 'added' ? ' is a new pipeline' : ' is gone';
}

export function diffText(
  diffs: readonly PipelineDiff[],
  invocation: Invocation,
  colors: Colors,
  unfolds: boolean,
): string {
  const paint = { '!': colors.red, '~': colors.yellow, '-': colors.yellow, '+': colors.green };
  const linesOf = ({ kind, headline: text, detail, command }: ChangeGroup): string[] => [
    `  ${paint[SIGNS[kind]](SIGNS[kind])} ${oneLine(text)}`,
    ...(detail === undefined ? [] : [`      ${oneLine(detail)}`]),
    ...(command === undefined ? [] : [colors.dim(`      see it: ${oneLine(command)}`)]),
  ];
  const sections = diffsToReport(diffs).map((diff) => {
    const { leading, folded } = split(diff, invocation);
    const rest =
      unfolds || folded.length === 0
        ? folded.flatMap(linesOf)
        : [colors.dim(`  ${foldedNote(folded)}; --all lists them`)];
    return [
      colors.bold(oneLine(diff.name)) + presenceNote(diff),
      ...leading.flatMap(linesOf),
      ...rest,
      ...diff.undecided.map((topic) => `  ? undecided: ${oneLine(topic)}`),
    ].join('\n');
  });
  return `${sections.length === 0 ? NOTHING_CHANGED : sections.join('\n\n')}\n`;
}

function codeSpan(text: string): string {
  const fence = '`'.repeat(Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  return fence.length === 1 ? `\`${oneLine(text)}\`` : `${fence} ${oneLine(text)} ${fence}`;
}

export function diffMarkdown(diffs: readonly PipelineDiff[], invocation: Invocation): string {
  const linesOf = ({ headline: text, detail, command }: ChangeGroup): string[] => [
    `- **${markdownText(text)}**`,
    ...(detail === undefined ? [] : [`  - ${markdownText(detail)}`]),
    ...(command === undefined ? [] : [`  - See it: ${codeSpan(command)}`]),
  ];
  const sections = diffsToReport(diffs).map((diff) => {
    const { leading, folded } = split(diff, invocation);
    return [
      `### ${markdownText(diff.name)}${presenceNote(diff)}\n`,
      ...leading.flatMap(linesOf),
      ...diff.undecided.map((topic) => `- Undecided: ${markdownText(topic)}`),
      ...(folded.length === 0
        ? []
        : [`\n<details><summary>${foldedNote(folded)}</summary>\n`, ...folded.flatMap(linesOf), '\n</details>']),
    ]
      .join('\n')
      .trimEnd();
  });
  return `${sections.length === 0 ? NOTHING_CHANGED : sections.join('\n\n')}\n`;
}

export function diffJson(diffs: readonly PipelineDiff[]): object {
  const changes = diffs.flatMap(({ name, presence, changes: ofPipeline, eventChanges = [], effects = [] }) => [
    ...effects.map((each) => ({
      pipeline: name,
      kind: each.kind,
      message: effectHeadline(each),
      detail: each.help,
      ...locationOf(each.place),
    })),
    ...eventChanges.map((change) => ({
      pipeline: name,
      kind: change.kind,
      message: eventHeadline(change),
      detail: eventDetail(change),
      witness: change.event && { event: change.event },
    })),
    ...(presence === undefined
      ? []
      : [
          {
            pipeline: name,
            kind: `pipeline-${presence}`,
            message: `${name} is ${presence === 'added' ? 'a new pipeline' : 'gone'}`,
          },
        ]),
    ...ofPipeline.map((change) => {
      const example = change.kind === 'removed' ? change.before : change.after;
      const message = headline(change, change.task === undefined ? [] : [change.task]);
      return {
        pipeline: name,
        kind: change.kind,
        task: change.task,
        message,
        onlyAfterFailure: change.needsFailure === true || undefined,
        earlier: change.earlier,
        detail: detailOf(change),
        witness: example && namedScenario(example.state.plan, example.scenario),
      };
    }),
  ]);
  return {
    version: 1,
    changes,
    undecided: diffs.flatMap(({ name, undecided }) => undecided.map((question) => ({ pipeline: name, question }))),
  };
}
