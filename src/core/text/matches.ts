const NONE: readonly RegExpExecArray[] = [];

/** As `matchAll`, which copies the pattern on every call. The pattern is global, and never matches an empty text. */
export function matchesOf(text: string, pattern: RegExp): readonly RegExpExecArray[] {
  let matches: RegExpExecArray[] | undefined;
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match !== null; match = pattern.exec(text)) (matches ??= []).push(match);
  return matches ?? NONE;
}
