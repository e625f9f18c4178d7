/** What `plumbline check` prints in the terminal. */
import type { Finding, Severity } from '../core/rules/rule.ts';
import { countOf, listOf } from '../core/text/wording.ts';
import { renderDiagnostic } from './diagnostic.ts';
import type { Colors } from './style.ts';
import { type Invocation, witnessCommand } from './witness-command.ts';

export interface CheckTotals {
  readonly files: number;
  readonly resources: number;
  /** Findings that a baseline or an ignore comment hides. */
  readonly hidden: number;
}

function renderFinding(finding: Finding, invocation: Invocation, colors: Colors): string {
  const { severity, rule, message, place, label, related = [], witness, help } = finding;
  const command = witness && witnessCommand(witness.plan, witness.scenario, invocation);
  return renderDiagnostic(
    {
      severity,
      code: rule,
      message,
      places: [{ place, label }, ...related],
      notes: [
        ['see it', command],
        ['help', help],
      ],
    },
    colors,
  );
}

export function countBySeverity(findings: readonly Finding[], severity: Severity): number {
  return findings.filter((finding) => finding.severity === severity).length;
}

export function summaryLine(findings: readonly Finding[], { files, resources, hidden }: CheckTotals): string {
  const nouns = [
    ['error', 'error'],
    ['warning', 'warning'],
    ['info', 'note'],
  ] as const;
  const counts = nouns.flatMap(([severity, noun]) =>
    countBySeverity(findings, severity) === 0 ? [] : countOf(countBySeverity(findings, severity), noun),
  );
  const found = counts.length === 0 ? 'no findings' : listOf(counts);
  return `Checked ${countOf(resources, 'resource')} in ${countOf(files, 'file')}: ${found}${hidden > 0 ? ` (${hidden} hidden)` : ''}.\n`;
}

export function findingsText(
  findings: readonly Finding[],
  totals: CheckTotals,
  invocation: Invocation,
  colors: Colors,
): string {
  return [...findings.map((finding) => renderFinding(finding, invocation, colors)), summaryLine(findings, totals)].join(
    '\n',
  );
}
