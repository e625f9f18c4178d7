/** The lines of text on a task's box, and the size that they need. */
import type { Caption, Card } from './diagram.ts';
import { textWidth, wrapText } from './text-width.ts';

export const FONT = { name: 14, caption: 12, title: 17 } as const;
export const PADDING = 11;
/** Room for the symbol before a caption. */
export const INDENT = 15;
/** Bold text is this much wider. */
export const BOLD = 1.09;

const LINE = 16;
const WIDEST_TEXT = 360;
const NARROWEST = { plain: 110, withState: 190 };
const MOST_LINES = 6;

export interface CardLine {
  readonly kind: Caption['kind'] | 'name' | 'state';
  readonly text: string;
  /** The baseline, from the top of the box. */
  readonly y: number;
  /** Its index in `Card.captions`. For a guard, that is also its index among the task's guards. */
  readonly caption?: number;
  /** True for the second and later lines of a wrapped caption. */
  readonly isContinued?: boolean;
}

export interface CardText {
  readonly width: number;
  readonly height: number;
  readonly lines: readonly CardLine[];
}

function widthOf({ kind, text }: CardLine): number {
  return kind === 'name' ? textWidth(text, FONT.name * BOLD) : INDENT + textWidth(text, FONT.caption);
}

/** A box has the same size in every scenario, so nothing moves when one changes. */
export function cardTextOf(card: Card, withState: boolean): CardText {
  const lines: CardLine[] = [];
  let y = 5;
  for (const text of wrapText(card.name, FONT.name * BOLD, WIDEST_TEXT + INDENT, MOST_LINES))
    lines.push({ kind: 'name', text, y: (y += LINE + 1) });
  if (withState) lines.push({ kind: 'state', text: '', y: (y += LINE + 1) });
  for (const [caption, { kind, text }] of card.captions.entries()) {
    y += 2;
    for (const [at, part] of wrapText(text, FONT.caption, WIDEST_TEXT, MOST_LINES).entries())
      lines.push({ kind, text: part, y: (y += LINE - 1), caption, isContinued: at > 0 });
  }
  const width = Math.max(
    withState ? NARROWEST.withState : NARROWEST.plain,
    ...lines.map((line) => widthOf(line) + 2 * PADDING),
  );
  return { width: Math.ceil(width / 2) * 2, height: y + PADDING + 1, lines };
}
