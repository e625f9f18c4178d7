/** A diagram as a Mermaid flowchart. */
import { TASK_STATES } from '../../core/engine/outcome.ts';
import { type Diagram, linkLabel } from './diagram.ts';
import { labelLines } from './label-lines.ts';
import type { LinkKind } from './links.ts';
import type { RunMarks, TaskMark } from './run-marks.ts';
import { LIGHT } from './theme.ts';

const ARROWS: Readonly<Record<LinkKind, string>> = {
  order: '-->',
  result: '==>',
  default: '-.->',
  files: '--o',
  race: '-.-x',
};
/** Wide enough that Mermaid keeps our line breaks and adds none. */
const WRAPPING_WIDTH = 560;
const BORDERS: Readonly<Record<TaskMark['state'], string>> = {
  Succeeded: '',
  Failed: ',stroke-width:3px',
  Skipped: ',stroke-dasharray:6 3',
  NotStarted: ',stroke-dasharray:2 3',
};

/**
 * Mermaid reads a label as HTML and Markdown, and finds directives, icons, formulas and even
 * `direction` statements inside quotes. So all but the plainest text goes as character codes.
 */
function escaped(text: string): string {
  // Mermaid finds `$$`, `\n` and `fa:fa-` even when written as codes, so an invisible word joiner splits them.
  return text
    .replace(/\$(?=\$)|\\(?=n)|:(?=fa-)/g, '$&\u2060')
    .replace(
      /[!-'*+;<>@\\^`{-~]|(?<![a-z\d])_|_(?![a-z\d])|:(?! )|^[ -]|(?<=^\d+)[.)]|(?<=\])[(:]|(?<=direction) /gi,
      (character) => `#${character.charCodeAt(0)};`,
    );
}

export function toMermaid(diagram: Diagram, marks: RunMarks | undefined): string {
  const { cards, links } = diagram;
  const nodes = (isFinally: boolean): string[] =>
    cards.flatMap((card, index) => {
      if (card.isFinally !== isFinally) return [];
      const mark = marks?.tasks[index];
      const label = [`<b>${escaped(card.name)}</b>`, ...labelLines(card, mark).map(escaped)].join('<br/>');
      return `t${index}("${label}")${mark ? `:::${mark.state}` : ''}`;
    });
  const edges = links.map((link) => {
    const label = link.kind === 'race' ? 'does not wait' : linkLabel(diagram, link);
    return `t${link.from} ${ARROWS[link.kind]}${label && `|"${escaped(label)}"|`} t${link.to}`;
  });
  const finallyTasks = nodes(true).map((line) => `  ${line}`);
  const parents = new Set(links.flatMap(({ from, to }) => (cards[to]?.isFinally ? [] : from)));
  // Invisible edges from the last tasks keep the finally tasks below them.
  const anchors = cards.flatMap((card, index) => (card.isFinally || parents.has(index) ? [] : `t${index} ~~~ finally`));
  const classes = TASK_STATES.filter((state) => marks?.tasks.some((mark) => mark.state === state)).map((state) => {
    const { stroke, fill } = LIGHT.states[state];
    return `classDef ${state} fill:${fill},stroke:${stroke},color:${LIGHT.text}${BORDERS[state]}`;
  });
  const body = [
    ...nodes(false),
    ...(finallyTasks.length > 0 ? ['subgraph finally', ...finallyTasks, 'end', ...anchors] : []),
    ...edges,
    ...classes,
  ];
  // The title is a quoted YAML string, so punctuation is escaped. Mermaid shows it as plain text.
  const title = `${diagram.title}${marks ? `: ${marks.verdict}` : ''}`.replace(
    /[^\w :().\P{ASCII}-]/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16)}`,
  );
  return `---\ntitle: "${title}"\nconfig:\n  flowchart:\n    wrappingWidth: ${WRAPPING_WIDTH}\n---\nflowchart TD\n${body.map((line) => `  ${line}\n`).join('')}`;
}
