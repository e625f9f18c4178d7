/**
 * Measures and wraps SVG text in pixels. No font is available, so the widths are estimates: a little over those of
 * Arial and its substitutes.
 */

const EM_WIDTHS: readonly (readonly [RegExp, number])[] = [
  [/[ijl'|]/, 0.24],
  [/[ ft.,:;!/\\I[\]]/, 0.29],
  [/[r()"`{}*-]/, 0.36],
  [/[cksvxyz]/, 0.51],
  [/[mwM%&]/, 0.86],
  [/[W@]/, 1.02],
  [/[A-Z]/, 0.76],
  [/[ -~≠·]/, 0.58],
  [/\p{Extended_Pictographic}/u, 1.3],
];

export function textWidth(text: string, fontSize: number): number {
  let ems = 0;
  for (const character of text) ems += EM_WIDTHS.find(([pattern]) => pattern.test(character))?.[1] ?? 1.02;
  return ems * fontSize;
}

/** Where a line may break, best first: after a space, after a dot, after a dash, anywhere. */
const BREAKS = [/(?<=(?<![=≠]|^when|^and|^needs) )(?![=≠] )/, /(?<=\.)/, /(?<=[-_/])/, /(?:)/u];
const LONGEST_TEXT = 2000;

/** Breaks text into lines no wider than `width`, and ends with an ellipsis if it takes more than `mostLines`. */
export function wrapText(text: string, fontSize: number, width: number, mostLines: number): string[] {
  const fits = (line: string): boolean => textWidth(line.trimEnd(), fontSize) <= width;
  const piecesOf = (part: string, level: number): string[] => {
    const pattern = BREAKS[level];
    return pattern === undefined || fits(part)
      ? [part]
      : part.split(pattern).flatMap((piece) => piecesOf(piece, level + 1));
  };
  const lines: string[] = [];
  let line = '';
  for (const piece of piecesOf(text.slice(0, LONGEST_TEXT), 0)) {
    if (line !== '' && !fits(line + piece)) {
      if (lines.length + 1 === mostLines) return [...lines, `${line.trimEnd()}…`];
      lines.push(line.trimEnd());
      line = '';
    }
    line += piece;
  }
  return [...lines, line];
}
