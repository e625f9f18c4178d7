/** Findings for GitHub Actions: as annotations, and as the summary of a step. */
import { pathFrom } from '../../core/formats/baseline.ts';
import type { Finding } from '../../core/rules/rule.ts';
import { locationOf, type Span } from '../../core/text/span.ts';
import { countOf } from '../../core/text/wording.ts';
import { LEVEL_WORDS } from '../diagnostic.ts';
import { GRAVEST_FIRST } from '../finding-groups.ts';
import { markdownText } from '../markdown.ts';
import { printable } from '../style.ts';
import { type CiContext, notesOf } from './context.ts';

const GITHUB_COMMANDS = { error: 'error', warning: 'warning', info: 'notice' } as const;

/** Escaped, so that text from a pipeline cannot start a workflow command of its own. */
function githubData(text: string): string {
  return printable(text).replace(/[%\n]/g, encodeURIComponent);
}

function gravestFirst(findings: readonly Finding[]): Finding[] {
  return GRAVEST_FIRST.flatMap((severity) => findings.filter((finding) => finding.severity === severity));
}

function placeText(place: Span, { root }: CiContext): string {
  const { line, column } = locationOf(place);
  return `${pathFrom(root, place.file)}:${line}:${column}`;
}

/** The log shows an annotation's text and nothing else, so the text has the place and the rule too. */
export function findingsGithub(findings: readonly Finding[], context: CiContext): string {
  const lines = gravestFirst(findings).map((finding) => {
    const { line, column, endLine, endColumn } = locationOf(finding.place);
    // GitHub takes columns only for an annotation on one line.
    const columns = line === endLine ? { col: column, endColumn } : {};
    const properties = Object.entries({
      file: pathFrom(context.root, finding.place.file),
      line,
      endLine,
      ...columns,
      title: finding.rule,
    });
    const related = (finding.related ?? []).map(
      ({ place, label }) => `${pathFrom(context.root, place.file)}:${locationOf(place).line}: ${label}`,
    );
    const listed = properties.map(
      ([name, value]) => `${name}=${githubData(String(value)).replace(/[:,]/g, encodeURIComponent)}`,
    );
    const heading = `${placeText(finding.place, context)}: ${finding.message} [${finding.rule}]`;
    return `::${GITHUB_COMMANDS[finding.severity]} ${listed.join(',')}::${githubData([heading, ...related, ...notesOf(finding, context)].join('\n'))}\n`;
  });
  return lines.join('');
}

/** GitHub drops a step's summary that is over 1 MiB. A character takes three bytes at most. */
const LONGEST_SUMMARY = 300_000;

/** Lists every finding, since GitHub shows only ten annotations of each level. `totals` is the text that ends a check. */
export function githubSummary(findings: readonly Finding[], totals: string, context: CiContext): string {
  const rows: string[] = [];
  let length = 0;
  for (const { severity, place, rule, message } of gravestFirst(findings)) {
    const cells = [LEVEL_WORDS[severity], placeText(place, context), rule, message].map(markdownText);
    const row = `| ${cells.join(' | ')} |`;
    if ((length += row.length + 1) > LONGEST_SUMMARY) break;
    rows.push(row);
  }
  const left = findings.length - rows.length;
  const paragraphs = [
    '### Plumbline',
    totals.split('\n').filter(Boolean).map(markdownText).join('<br>\n'),
    ...(rows.length > 0 ? [['| Level | Place | Rule | Finding |', '|---|---|---|---|', ...rows].join('\n')] : []),
    ...(left > 0 ? [`The log has ${countOf(left, 'more finding')}, for which there is no room here.`] : []),
  ];
  return `${paragraphs.join('\n\n')}\n\n`;
}
