/** The content of a pipeline's graph, whichever format it is drawn in. */
import type { Plan, PlannedTask } from '../../core/engine/plan.ts';
import { countOf } from '../../core/text/wording.ts';
import { oneLine } from '../style.ts';
import { guardText } from './guard-text.ts';
import { chooseLinks, type Link } from './links.ts';

/** Text below a task's name. A `trait` is a fact such as "matrix" or "2 retries". */
export interface Caption {
  readonly kind: 'guard' | 'trait' | 'result' | 'default' | 'files';
  readonly text: string;
}

/** The text in one task's box. */
export interface Card {
  readonly name: string;
  readonly isFinally: boolean;
  /** Guards come first, in the task's order. */
  readonly captions: readonly Caption[];
}

export interface Diagram {
  readonly title: string;
  /** By position in `Plan.tasks`. */
  readonly cards: readonly Card[];
  /** Positions, parents first. Tasks on or after a cycle come last. */
  readonly order: readonly number[];
  readonly links: readonly Link[];
  /** There are too many result edges to draw, so some are listed in captions, and no line has a label. */
  readonly isCrowded: boolean;
}

const MOST_RESULTS_NAMED = 2;

/** The text as one line, with no control characters and only those characters that XML allows. */
export function plainText(text: string): string {
  return oneLine(text.replaceAll('\t', '␉')).replace(/[\p{Cs}\ufffe\uffff\u2028\u2029]/gu, '\ufffd');
}

function traitsOf(task: PlannedTask): string[] {
  const onError = task.onError?.text ?? '';
  return [
    task.kind === 'custom' && 'custom task',
    task.kind === 'pipeline' && `pipeline${task.child ? ` of ${countOf(task.child.tasks.length, 'task')}` : ''}`,
    task.matrix !== undefined && 'matrix',
    task.retries > 0 && countOf(task.retries, 'retry', 'retries'),
    onError !== '' && onError !== 'stopAndFail' && `onError: ${onError}`,
    task.skipsBranch && 'skips its branch',
  ].filter((trait) => trait !== false);
}

function captionsOf(plan: Plan, task: PlannedTask, named: readonly Link[]): Caption[] {
  const sources = (kind: Link['kind']): string =>
    named.flatMap((link) => (link.kind === kind ? (plan.tasks[link.from]?.name ?? []) : [])).join(', ');
  const captions: Caption[] = [
    ...task.guards.map((guard, at): Caption => ({
      kind: 'guard',
      text: `${at === 0 ? 'when' : 'and'} ${guardText(guard)}`,
    })),
    { kind: 'result', text: sources('result') && `needs ${sources('result')}` },
    { kind: 'default', text: sources('default') && `has a default for ${sources('default')}` },
    { kind: 'trait', text: traitsOf(task).join(' · ') },
  ];
  return captions.filter(({ text }) => text !== '').map(({ kind, text }) => ({ kind, text: plainText(text) }));
}

export function diagramOf(plan: Plan): Diagram {
  const { drawn, named } = chooseLinks(plan);
  const namedByReader = plan.tasks.map((): Link[] => []);
  for (const link of named) namedByReader[link.to]?.push(link);
  return {
    title: plainText(plan.name),
    cards: plan.tasks.map((task) => ({
      name: plainText(task.name),
      isFinally: task.isFinally,
      captions: captionsOf(plan, task, namedByReader[task.index] ?? []),
    })),
    order: [...new Set([...plan.order, ...plan.tasks.keys()])],
    links: drawn,
    isCrowded: named.length > 0,
  };
}

/** The results that a link carries, or their number. Empty if its line has no label. */
export function linkLabel({ isCrowded }: Diagram, { results }: Link): string {
  if (isCrowded) return '';
  return results.length > MOST_RESULTS_NAMED ? countOf(results.length, 'result') : results.join(', ');
}
