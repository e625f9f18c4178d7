import type { Diagram } from './diagram.ts';

/** Gives each task, by position, the first row that is below all its parents. Finally tasks get no row. */
export function assignRows({ cards, order, links }: Diagram): Map<number, number> {
  const parents = cards.map((): number[] => []);
  for (const { from, to } of links.filter(({ kind }) => kind !== 'race')) parents[to]?.push(from);
  const rows = new Map<number, number>();
  for (const index of order) {
    if (cards[index]?.isFinally !== false) continue;
    // A parent with no row yet closes a cycle, and its edge is left to point upwards.
    rows.set(
      index,
      (parents[index] ?? []).reduce((row, parent) => Math.max(row, (rows.get(parent) ?? -1) + 1), 0),
    );
  }
  return rows;
}
