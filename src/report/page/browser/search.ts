/** Finds tasks by their name or their captions, such as a result that a guard reads. */
import { element } from './dom.ts';
import type { PageState } from './page-state.ts';
import type { GraphView } from './graph-view.ts';

export function searchBox(pageState: PageState, graph: GraphView): { element: HTMLElement; focus(): void } {
  const { diagram, layout } = pageState.page;
  const input = element('input', { type: 'search', placeholder: 'Search  /', 'aria-label': 'Search tasks and guards' });
  const count = element('output', { class: 'muted' });
  const names = diagram.cards.map(({ name }) => name.toLowerCase());
  const captions = diagram.cards.map((card) => card.captions.map(({ text }) => text.toLowerCase()).join('\n'));
  let matches: number[] = [];
  let position = -1;

  input.addEventListener('input', () => {
    const query = input.value.trim().toLowerCase();
    const having = (texts: readonly string[]): number[] =>
      diagram.order.filter((index) => texts[index]?.includes(query));
    const found = new Set([
      ...diagram.order.filter((index) => names[index] === query),
      ...having(names),
      ...having(captions),
    ]);
    for (const [index, task] of graph.tasks.entries()) task.classList.toggle('unmatched', !found.has(index));
    matches = query === '' ? [] : [...found];
    position = -1;
    count.value = query === '' ? '' : `${matches.length} found`;
    const first = layout.boxes[matches[0] ?? -1];
    if (first !== undefined) graph.viewport.reveal(first);
  });
  input.addEventListener('keydown', (event) => {
    if (event.key !== 'Enter' || matches.length === 0) return;
    position = (event.shiftKey ? Math.max(position, 0) + matches.length - 1 : position + 1) % matches.length;
    count.value = `${position + 1} of ${matches.length}`;
    pageState.select(matches[position]);
  });
  return { element: element('div', { class: 'search', role: 'search' }, [count, input]), focus: () => input.select() };
}
