/** A diagram in Graphviz's DOT language. */
import { type Diagram, linkLabel } from './diagram.ts';
import { labelLines } from './label-lines.ts';
import type { LinkKind } from './links.ts';
import { escapeXml } from './markup.ts';
import type { RunMarks, TaskMark } from './run-marks.ts';
import { LIGHT } from './theme.ts';

const LINES: Readonly<Record<LinkKind, string>> = {
  order: 'penwidth=1',
  result: 'penwidth=2.5',
  default: 'penwidth=2, style=dashed',
  files: 'penwidth=2',
  race: 'penwidth=2, style=dotted, constraint=false',
};
const BORDERS: Readonly<Record<TaskMark['state'], string>> = {
  Succeeded: '',
  Failed: ', penwidth=3',
  Skipped: ', style="rounded,filled,dashed"',
  NotStarted: ', style="rounded,filled,dotted", penwidth=2',
};
const BREAK = '<br align="left"/>';

/**
 * Escapes text for an HTML-like label, in which Graphviz still expands escapes such as `\N`. It rejects an empty label.
 */
function escaped(text: string): string {
  return escapeXml(text).replaceAll('\\', '\\\\') || ' ';
}

export function toDot(diagram: Diagram, marks: RunMarks | undefined): string {
  const { cards, links } = diagram;
  const nodes = (isFinally: boolean): string[] =>
    cards.flatMap((card, index) => {
      if (card.isFinally !== isFinally) return [];
      const mark = marks?.tasks[index];
      const captions = labelLines(card, mark).map((line) => `<font point-size="10">${escaped(line)}</font>${BREAK}`);
      const colours = mark && LIGHT.states[mark.state];
      const attributes = colours
        ? `, color="${colours.stroke}", fillcolor="${colours.fill}"${BORDERS[mark.state]}`
        : '';
      return `t${index} [label=<<b>${escaped(card.name)}</b>${BREAK}${captions.join('')}>${attributes}];`;
    });
  const edges = links.map((link) => {
    const [label, colour] = [linkLabel(diagram, link), LIGHT.links[link.kind]];
    const labelled = label && `, fontcolor="${colour}", label=< ${escaped(label)}>`;
    return `t${link.from} -> t${link.to} [color="${colour}", ${LINES[link.kind]}${labelled}];`;
  });
  const finallyTasks = [...cards.keys()].filter((index) => cards[index]?.isFinally);
  const parents = new Set(links.flatMap(({ from, to }) => (cards[to]?.isFinally ? [] : from)));
  const lastTasks = [...cards.keys()].filter((index) => !cards[index]?.isFinally && !parents.has(index));
  const group = (indexes: readonly number[]): string => `{ ${indexes.map((index) => `t${index}`).join(' ')} }`;
  const cluster = [
    'subgraph cluster_finally {',
    `  graph [label="finally", labelloc=b, labeljust=l, fontsize=12, style="rounded,filled", color="${LIGHT.border}", fillcolor="${LIGHT.frame}"];`,
    ...nodes(true).map((line) => `  ${line}`),
    '}',
    // Invisible edges from the last tasks keep the finally tasks below them.
    'done [shape=point, style=invis];',
    `${group(lastTasks)} -> done -> ${group(finallyTasks)} [style=invis];`,
  ];
  const title = `<b>${escaped(diagram.title)}</b>${marks ? `  ${escaped(marks.verdict)}` : ''}`;
  const body = [
    `graph [label=<${title}>, labelloc=t, fontname="Helvetica", fontsize=16, ranksep=0.35];`,
    `node [shape=box, style="rounded,filled", color="${LIGHT.border}", fillcolor="${LIGHT.card}", fontname="Helvetica", fontsize=12];`,
    'edge [fontname="Helvetica", fontsize=10, arrowsize=0.7];',
    ...nodes(false),
    ...(finallyTasks.length > 0 ? cluster : []),
    ...edges,
  ];
  return `digraph pipeline {\n${body.map((line) => `  ${line}\n`).join('')}}\n`;
}
