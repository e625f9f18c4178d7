/** What an editor shows for a task, a guard, a name or a field, as Markdown. */
import type { Explanation, WayNotToRun } from '../core/analysis/explain.ts';
import type { SkippableTask } from '../core/editor/outline.ts';
import type { Subject } from '../core/editor/subject.ts';
import { resultNamed } from '../core/engine/plan-results.ts';
import { typeWithArticle } from '../core/tekton/value.ts';
import { describePlace } from '../core/text/span.ts';
import { countOf, listOf, quote } from '../core/text/wording.ts';
import { field, flagField, mapsField, scalarsField, textField, toJson, type YamlNode } from '../core/yaml/nodes.ts';
import { conditionSentence, whyNotRun } from './explanation.ts';
import { oneLine } from './style.ts';
import { workspaceSentences } from './workspace-text.ts';

const MOST_LISTED = 5;
const LONGEST_VALUE = 80;

/** Backslashes, since an editor in a terminal shows Markdown almost as it is written. Only what could be markup gets one. */
export function escapeMarkdown(text: string): string {
  return oneLine(text).replace(
    /[\\`*[<&~]|(?<![a-z\d])_|_(?![a-z\d])|^[#>+=-]|(?<=^\d+)[.)]|:(?=\/\/)|(?<=www)\./gi,
    '\\$&',
  );
}

function bullets(lines: readonly string[]): string[] {
  const shown =
    lines.length > MOST_LISTED
      ? [...lines.slice(0, MOST_LISTED - 1), `and ${lines.length - MOST_LISTED + 1} more`]
      : lines;
  return shown.length === 0 ? [] : [shown.map((line) => `- ${escapeMarkdown(line)}`).join('\n')];
}

function heading(name: string, rest: string): string {
  return `**${escapeMarkdown(name)}** ${escapeMarkdown(rest)}`;
}

function valueText(node: YamlNode): string {
  const text = quote(toJson(node));
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}

function waysOf(explanation: Explanation, ways: readonly WayNotToRun[]): string[] {
  return ways.map(
    (way) => `${way.condition === undefined ? '' : `when ${way.condition}: `}${whyNotRun(explanation, way)}`,
  );
}

function skipsOf({ ways }: Explanation): WayNotToRun[] {
  return ways.filter(({ verdict }) => verdict !== 'stopping');
}

function lossesOf({ task, lostTasks, lostResults }: Explanation): string[] {
  const names = (always: boolean): string =>
    listOf(lostTasks.filter((lost) => lost.always === always).map((lost) => lost.task.name));
  const losses = [
    names(true),
    names(false) && `on some paths, ${names(false)}`,
    listOf(lostResults) && `of the pipeline's results, ${listOf(lostResults)}`,
  ].filter(Boolean);
  return losses.length === 0
    ? [escapeMarkdown(`Nothing else is lost when ${task.name} is skipped.`)]
    : [escapeMarkdown(`Lost with ${task.name}:`), ...bullets(losses)];
}

function descriptionOf(node: YamlNode | undefined): string[] {
  const text = textField(node, 'description');
  return text ? [escapeMarkdown(text.replace(/\s+/g, ' ').trim())] : [];
}

function ofTask({ plan, explanation, workspaces }: Extract<Subject, { kind: 'task' }>): string[] {
  if (explanation === undefined) return [escapeMarkdown(`Every run ends at once: ${plan.certainAbort?.message}`)];
  const skips = skipsOf(explanation);
  const files = workspaces
    .filter(({ needs, writes }) => needs.length + writes.length > 0)
    .flatMap((each) => workspaceSentences(each).map((sentence) => `in ${quote(each.workspace)}, it ${sentence}`));
  return [
    heading(explanation.task.name, `${conditionSentence(explanation)}.`),
    ...bullets(waysOf(explanation, skips)),
    ...(skips.length > 0 ? lossesOf(explanation) : []),
    ...(files.length > 0 ? ['Files:', ...bullets(files)] : []),
  ];
}

function ofGuard({ explanation, guard }: Extract<Subject, { kind: 'guard' }>): string[] {
  const { task } = explanation;
  const isOwn = ({ verdict, guard: own }: WayNotToRun): boolean =>
    verdict === 'guard' && (guard === -1 || own === task.guards[guard]);
  const ways = explanation.ways.filter(isOwn);
  if (ways.length === 0) return [`No run is found in which this skips **${escapeMarkdown(task.name)}**.`];
  const conditions = ways.flatMap(({ condition }) => condition ?? []);
  return [
    `This skips ${heading(task.name, conditions.length === ways.length ? `when ${conditions.join(', or when ')}.` : 'in some runs.')}`,
    ...lossesOf(explanation),
  ];
}

function ofReadResult({ name, declaration, producer, facts }: Extract<Subject, { kind: 'read-result' }>): string[] {
  const { task } = producer;
  const writer =
    task.source.taskRef && task.definedIn ? `${task.name}, with the Task ${quote(task.definedIn.name)}` : task.name;
  const gap = facts?.gaps[0];
  const absences = [
    ...skipsOf(producer).map(
      ({ condition }) =>
        `when ${task.name} is skipped${condition === undefined ? '' : `, which it is when ${condition}`}`,
    ),
    ...(facts?.written === 'never'
      ? ['always, since no step writes it']
      : gap
        ? [`when its script ends without writing it (${describePlace(gap.place)})`]
        : []),
    `when ${task.name} fails before it has written it, or the run stops first`,
  ];
  return [
    heading(name, `is ${typeWithArticle(resultNamed(task, name)?.type ?? 'string')} result, written by ${writer}.`),
    ...descriptionOf(declaration?.node),
    ...(facts?.values ? [escapeMarkdown(`It is only ever ${listOf(facts.values.map(quote), 'or')}.`)] : []),
    'It is absent:',
    ...bullets([...new Set(absences)]),
  ];
}

function ofDeclared({
  what,
  declaration: { name, node, nameNode },
  holder,
  given,
}: Extract<Subject, { kind: 'declared' }>): string[] {
  const where = describePlace(nameNode);
  if (what === 'definition') {
    const spec = field(node, 'spec');
    const names = (key: string): string[] =>
      mapsField(spec, key).map(
        (each) =>
          `${textField(each, 'name')}${key !== 'results' && field(each, 'default') === undefined && !flagField(each, 'optional') ? ' (required)' : ''}`,
      );
    const lists = ['params', 'workspaces', 'results']
      .filter((key) => names(key).length > 0)
      .map((key) => `${key}: ${names(key).join(', ')}`);
    return [heading(name, `is a ${textField(node, 'kind')} (${where}).`), ...descriptionOf(spec), ...bullets(lists)];
  }
  const [fallback, allowed] = [field(node, 'default'), scalarsField(node, 'enum')];
  const type =
    textField(node, 'type') ?? (fallback?.kind === 'list' ? 'array' : fallback?.kind === 'map' ? 'object' : 'string');
  const facts = [
    ...(what === 'param' || what === 'result' ? [`type: ${type}`] : []),
    ...(fallback
      ? [`default: ${valueText(fallback)}`]
      : what === 'param' && field(node, 'value') === undefined
        ? ['required']
        : []),
    ...(allowed.length > 0 ? [`one of: ${allowed.map(valueText).join(', ')}`] : []),
    ...(what === 'workspace' ? [flagField(node, 'optional') ? 'optional' : 'required'] : []),
  ];
  return [
    heading(name, `is a ${what}${holder ? ` in the ${holder.kind} ${quote(holder.name)}` : ''} (${where}).`),
    ...descriptionOf(node),
    ...bullets(facts),
    ...(given.length === 0
      ? []
      : [
          `Passed in ${countOf(given.length, 'place')}:`,
          ...bullets(given.map((value) => `${valueText(value)} (${describePlace(value)})`)),
        ]),
  ];
}

function paragraphsOf(subject: Subject): string[] {
  switch (subject.kind) {
    case 'field':
      return [`**${escapeMarkdown(subject.name)}**: ${escapeMarkdown(subject.meaning)}`];
    case 'task':
      return ofTask(subject);
    case 'guard':
      return ofGuard(subject);
    case 'read-result':
      return ofReadResult(subject);
    case 'declared':
      return ofDeclared(subject);
  }
}

export function hoverText(subjects: readonly Subject[]): string {
  return subjects.map((subject) => paragraphsOf(subject).join('\n\n')).join('\n\n---\n\n');
}

/** A few words to stand beside a task's name. */
export function skipHint({ task, origin }: SkippableTask): string {
  if (origin.task !== task) return oneLine(`can be skipped with ${origin.task.name}`);
  return `can be skipped ${origin.kind === 'guard' ? 'by its guard' : origin.kind === 'empty-matrix' ? 'by an empty matrix' : 'for a missing result'}`;
}
