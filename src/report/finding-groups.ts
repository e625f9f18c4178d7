/** Puts the findings that have one cause together, so that the terminal shows each cause once. */
import type { Finding, Severity } from '../core/rules/rule.ts';
import { cached } from '../core/text/memoize.ts';
import { quote } from '../core/text/wording.ts';

export const GRAVEST_FIRST: readonly Severity[] = ['error', 'warning', 'info'];

export interface FindingGroup {
  readonly first: Finding;
  /** The same finding at other places. */
  readonly repeats: Finding[];
  /** Breaches of the guidelines that are another view of the same fact. */
  readonly breaches: Finding[];
}

/** Copies of a pipeline differ in its name, and in nothing else that a message says. */
function causeOf({ severity, rule, message, pipeline }: Finding): string {
  return JSON.stringify([
    severity,
    rule,
    pipeline === undefined ? message : message.replace(` ${quote(pipeline)} fails`, ''),
  ]);
}

function subjectOf({ severity, place, pipeline, task }: Finding): string {
  return JSON.stringify([severity, place.file.path, pipeline, task]);
}

/** Errors come first, then warnings, then notes, each in the order of their first places. */
export function groupFindings(findings: readonly Finding[]): FindingGroup[] {
  const sorted = GRAVEST_FIRST.flatMap((severity) => findings.filter((finding) => finding.severity === severity));
  const isSkip = ({ rule, severity }: Finding): boolean =>
    severity !== 'error' && /^flow\/(?:skip-cascade|finally-skipped)$/.test(rule);
  const skips = new Map(sorted.filter(isSkip).map((finding) => [subjectOf(finding), finding]));
  const skipBehind = (finding: Finding): Finding | undefined =>
    finding.rule.startsWith('when/') ? skips.get(subjectOf(finding)) : undefined;
  const groups = new Map<string, FindingGroup>();
  for (const finding of sorted.filter((each) => skipBehind(each) === undefined)) {
    const group = cached(groups, causeOf(finding), () => ({ first: finding, repeats: [], breaches: [] }));
    if (group.first !== finding) group.repeats.push(finding);
  }
  for (const finding of sorted) {
    const skip = skipBehind(finding);
    if (skip !== undefined) groups.get(causeOf(skip))?.breaches.push(finding);
  }
  return [...groups.values()];
}
