/** For a rule that reports what an earlier release reported under another id: that id. */
const FORMER_IDS: ReadonlyMap<string, string> = new Map([['flow/run-hangs', 'flow/finally-skipped']]);

/** The ids by which a baseline or an ignore comment hides a rule's findings, its own first. */
export function idsThatHide(rule: string): string[] {
  const former = FORMER_IDS.get(rule);
  return former === undefined ? [rule] : [rule, former];
}
