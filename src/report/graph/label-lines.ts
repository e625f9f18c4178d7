import { cardTextOf } from './card-text.ts';
import type { Card } from './diagram.ts';
import { guardSymbol, type TaskMark } from './run-marks.ts';

/** A task's text below its name, for the formats that another program lays out. */
export function labelLines(card: Card, mark: TaskMark | undefined): string[] {
  return cardTextOf(card, mark !== undefined).lines.flatMap(({ kind, text, caption, isContinued }) => {
    if (kind === 'name') return [];
    if (kind === 'state') return mark?.text ?? [];
    const holds = kind === 'guard' && isContinued !== true ? mark?.guards[caption ?? -1] : undefined;
    return holds === undefined ? text : `${guardSymbol(holds)} ${text}`;
  });
}
