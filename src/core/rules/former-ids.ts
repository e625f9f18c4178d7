import type { Finding, Problem } from './rule.ts';

/** For a rule that reports what an earlier release reported under another id: that id. */
const FORMER_IDS: ReadonlyMap<string, string> = new Map([['flow/run-hangs', 'flow/finally-skipped']]);

/** What tells a problem from others of its rule, for another problem's `formerly`. */
export function placesOf({ place, related, task }: Problem): Problem['formerly'] {
  return { place, related, task };
}

/** A finding as it is, and then as earlier releases gave it. A baseline or an ignore comment for any of them hides it. */
export function formsThatHide(finding: Finding): Finding[] {
  const formerId = FORMER_IDS.get(finding.rule);
  return [
    finding,
    ...(formerId === undefined ? [] : [{ ...finding, rule: formerId }]),
    ...(finding.formerly === undefined ? [] : [{ ...finding, ...finding.formerly }]),
  ];
}
