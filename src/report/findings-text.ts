/** What `plumbline check` prints in the terminal. */
import type { Finding, Severity } from '../core/rules/rule.ts';
import type { Unchecked } from '../core/rules/unchecked.ts';
import { describePlace } from '../core/text/span.ts';
import { countOf, listOf } from '../core/text/wording.ts';
import { LEVEL_WORDS, renderDiagnostic } from './diagnostic.ts';
import { type FindingGroup, GRAVEST_FIRST, groupFindings } from './finding-groups.ts';
import { type Colors, oneLine } from './style.ts';
import { uncheckedLines } from './unchecked.ts';
import { type Invocation, witnessCommand } from './witness-command.ts';

export interface CheckTotals {
  readonly files: number;
  readonly resources: number;
  /** Findings that a baseline or an ignore comment hides. */
  readonly hidden: number;
}

export interface CheckReport {
  readonly findings: readonly Finding[];
  readonly totals: CheckTotals;
  readonly unchecked: Unchecked;
}

const MOST_PLACES = 8;

function otherPlaces(repeats: readonly Finding[]): string | undefined {
  if (repeats.length === 0) return undefined;
  const places = repeats.slice(0, MOST_PLACES).map(({ place }) => oneLine(describePlace(place)));
  const rest =
    repeats.length > MOST_PLACES ? [`and ${repeats.length - MOST_PLACES} more, which --format json lists`] : [];
  return [
    `the same in ${countOf(repeats.length, 'other place')}`,
    ...[...places, ...rest].map((line) => `  ${line}`),
  ].join('\n');
}

function renderGroup({ first, repeats, breaches }: FindingGroup, invocation: Invocation, colors: Colors): string {
  const { severity, rule, message, place, label, related = [], witness, help } = first;
  return renderDiagnostic(
    {
      severity,
      code: rule,
      message,
      places: [{ place, label }, ...related],
      notes: [
        ['see it', witness && witnessCommand(witness.plan, witness.scenario, invocation)],
        ['help', help],
        ['breaches', breaches.length === 0 ? undefined : listOf([...new Set(breaches.map((each) => each.rule))])],
        ['also', otherPlaces(repeats)],
      ],
    },
    colors,
  );
}

export function countBySeverity(findings: readonly Finding[], severity: Severity): number {
  return findings.filter((finding) => finding.severity === severity).length;
}

function countsByRule(findings: readonly Finding[]): string[] {
  const width = String(findings.length).length;
  return GRAVEST_FIRST.flatMap((severity) => {
    const counts = new Map<string, number>();
    for (const { rule } of findings.filter((each) => each.severity === severity))
      counts.set(rule, (counts.get(rule) ?? 0) + 1);
    return [...counts]
      .sort(([ruleA, a], [ruleB, b]) => b - a || (ruleA < ruleB ? -1 : 1))
      .map(
        ([rule, count]) =>
          `  ${String(count).padStart(width)} ${LEVEL_WORDS[severity].padEnd('warning'.length)} ${rule}`,
      );
  });
}

/** What was not checked, and the totals. */
export function summaryText({ findings, totals, unchecked }: CheckReport, colors: Colors, hint = ''): string {
  const gaps = uncheckedLines(unchecked).flatMap(([what, mend]) => [`  ${oneLine(what)}`, colors.dim(`    ${mend}`)]);
  const counts = GRAVEST_FIRST.flatMap((severity) => {
    const count = countBySeverity(findings, severity);
    return count === 0 ? [] : countOf(count, LEVEL_WORDS[severity]);
  });
  // Files in testdata were never among those that were read.
  const all = totals.files + unchecked.files.filter(({ why }) => why === 'testdata').length;
  const files = `${unchecked.files.length > 0 ? `${all - unchecked.files.length} of ` : ''}${countOf(all, 'file')}`;
  const found = `${counts.length === 0 ? 'no findings' : listOf(counts)}${totals.hidden > 0 ? ` (${totals.hidden} hidden)` : ''}`;
  const lines = [
    ...(gaps.length > 0 ? [colors.bold('Not checked:'), ...gaps, ''] : []),
    `Checked ${countOf(totals.resources, 'resource')} in ${files}: ${found}.${hint}`,
  ];
  return `${lines.join('\n')}\n`;
}

export function findingsText(report: CheckReport, withNotes: boolean, invocation: Invocation, colors: Colors): string {
  const { findings } = report;
  const listed = findings.filter(({ severity }) => withNotes || severity !== 'info');
  return [
    ...groupFindings(listed).map((group) => renderGroup(group, invocation, colors)),
    ...(findings.length > 0 ? [`${[colors.bold('By rule:'), ...countsByRule(findings)].join('\n')}\n`] : []),
    summaryText(report, colors, listed.length < findings.length ? ' --notes lists the notes.' : ''),
  ].join('\n');
}
