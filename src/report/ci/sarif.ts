/** Findings as SARIF, with what GitHub's code scanning asks for. */
import { version } from '../../../package.json';
import { pathFrom } from '../../core/formats/baseline.ts';
import { RULES } from '../../core/rules/registry.ts';
import type { Finding, Rule } from '../../core/rules/rule.ts';
import { locationOf, type Span } from '../../core/text/span.ts';
import { manualMarkdownOf, manualOf } from '../rule-manual.ts';
import { toJsonText } from '../style.ts';
import { type CiContext, fingerprintsOf, notesOf } from './context.ts';
import { lineHashOf } from './line-hash.ts';

/** GitHub does not document the level `none`, so a rule that is off is only marked as not enabled. */
const SARIF_LEVELS = { error: 'error', warning: 'warning', info: 'note', off: 'note' } as const;
const LONGEST_DESCRIPTION = 1024;

/** SARIF reads square brackets as links and braces as placeholders. */
function sarifMessage(text: string): { text: string } {
  return { text: text.replace(/[[\]]/g, String.raw`\$&`).replace(/[{}]/g, '$&$&') };
}

function ruleDescriptor({ id, summary, level }: Rule): object {
  const manual = manualOf(id) ?? summary;
  const opening = (manual.split('\n\n')[0] ?? '').replaceAll('\n', ' ');
  return {
    id,
    shortDescription: { text: summary },
    fullDescription: { text: `${summary}. ${opening}`.slice(0, LONGEST_DESCRIPTION) },
    help: { text: manual, markdown: manualMarkdownOf(id) },
    defaultConfiguration: { level: SARIF_LEVELS[level], enabled: level !== 'off' },
  };
}

export function findingsSarif(findings: readonly Finding[], context: CiContext): string {
  const physicalLocation = (place: Span): object => {
    const { line, column, endLine, endColumn } = locationOf(place);
    const uri = pathFrom(context.root, place.file).split('/').map(encodeURIComponent).join('/');
    return {
      artifactLocation: { uri, uriBaseId: '%SRCROOT%' },
      region: { startLine: line, startColumn: column, endLine, endColumn },
    };
  };
  const fingerprints = fingerprintsOf(findings, context.root);
  const rules = RULES.map(ruleDescriptor);
  const results = findings.map((finding, index) => ({
    ruleId: finding.rule,
    ruleIndex: RULES.findIndex(({ id }) => id === finding.rule),
    level: SARIF_LEVELS[finding.severity],
    message: sarifMessage([finding.message, ...notesOf(finding, context)].join('\n')),
    locations: [
      { physicalLocation: physicalLocation(finding.place), message: finding.label && sarifMessage(finding.label) },
    ],
    relatedLocations: finding.related?.length
      ? finding.related.map(({ place, label }, id) => ({
          id,
          physicalLocation: physicalLocation(place),
          message: sarifMessage(label),
        }))
      : undefined,
    partialFingerprints: {
      'plumbline/v1': fingerprints[index],
      primaryLocationLineHash: lineHashOf(finding.place.file, locationOf(finding.place).line),
    },
  }));
  const run = { tool: { driver: { name: 'Plumbline', version, rules } }, columnKind: 'utf16CodeUnits', results };
  return toJsonText({ $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] });
}
