/** Findings in the formats that code hosts read. Paths are relative to the repository's root, as they expect. */
import type * as Crypto from 'node:crypto';
import { version } from '../../package.json';
import { identitiesOf, pathFrom } from '../core/formats/baseline.ts';
import { RULES } from '../core/rules/registry.ts';
import type { Finding } from '../core/rules/rule.ts';
import { locationOf, type Span } from '../core/text/span.ts';
import { printable, toJsonText } from './style.ts';
import { type Invocation, witnessCommand } from './witness-command.ts';

export interface CiContext {
  readonly root: string;
  readonly invocation: Invocation;
}

function fingerprintsOf(findings: readonly Finding[], root: string): string[] {
  const { createHash } = require('node:crypto') as typeof Crypto;
  return identitiesOf(findings, root).map((identity) =>
    createHash('sha256').update(identity).digest('hex').slice(0, 32),
  );
}

function notesOf({ witness, help }: Finding, { invocation }: CiContext): string[] {
  return [
    ...(witness ? [`See it: ${witnessCommand(witness.plan, witness.scenario, invocation)}`] : []),
    ...(help === undefined ? [] : [`Help: ${help}`]),
  ];
}

const SARIF_LEVELS = { error: 'error', warning: 'warning', info: 'note', off: 'none' } as const;

/** SARIF reads square brackets as links and braces as placeholders. */
function sarifMessage(text: string): { text: string } {
  return { text: text.replace(/[[\]]/g, String.raw`\$&`).replace(/[{}]/g, '$&$&') };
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
  const rules = RULES.map(({ id, summary, level }) => ({
    id,
    shortDescription: { text: summary },
    help: { text: `${summary}. For its manual, run: plumbline rules ${id}` },
    defaultConfiguration: { level: SARIF_LEVELS[level], enabled: level !== 'off' },
  }));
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
    partialFingerprints: { 'plumbline/v1': fingerprints[index] },
  }));
  const run = { tool: { driver: { name: 'Plumbline', version, rules } }, columnKind: 'utf16CodeUnits', results };
  return toJsonText({ $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] });
}

const GITHUB_COMMANDS = { error: 'error', warning: 'warning', info: 'notice' } as const;

/** Escaped, so that text from a pipeline cannot start a workflow command of its own. */
function githubData(text: string): string {
  return printable(text).replace(/[%\n]/g, encodeURIComponent);
}

export function findingsGithub(findings: readonly Finding[], context: CiContext): string {
  const lines = findings.map((finding) => {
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
    return `::${GITHUB_COMMANDS[finding.severity]} ${listed.join(',')}::${githubData([finding.message, ...related, ...notesOf(finding, context)].join('\n'))}\n`;
  });
  return lines.join('');
}

const GITLAB_SEVERITIES = { error: 'major', warning: 'minor', info: 'info' } as const;

export function findingsGitlab(findings: readonly Finding[], { root }: CiContext): string {
  const fingerprints = fingerprintsOf(findings, root);
  const issues = findings.map(({ rule, severity, message, place }, index) => {
    const { line, endLine } = locationOf(place);
    const location = { path: pathFrom(root, place.file), lines: { begin: line, end: endLine } };
    return {
      description: message,
      check_name: rule,
      fingerprint: fingerprints[index],
      severity: GITLAB_SEVERITIES[severity],
      location,
    };
  });
  return toJsonText(issues);
}
