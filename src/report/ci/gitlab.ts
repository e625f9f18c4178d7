/** Findings as a GitLab code quality report. */
import { pathFrom } from '../../core/formats/baseline.ts';
import type { Finding } from '../../core/rules/rule.ts';
import { locationOf } from '../../core/text/span.ts';
import { toJsonText } from '../style.ts';
import { type CiContext, fingerprintsOf } from './context.ts';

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
