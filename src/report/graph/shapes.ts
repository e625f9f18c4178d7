/** The SVG elements of a diagram, shared by the SVG file and the HTML page. */
import { type CardText, type CardLine, FONT, INDENT, PADDING } from './card-text.ts';
import { ARROW, type Box } from './curves.ts';
import type { Card, Diagram } from './diagram.ts';
import { LINK_KINDS, LINK_MEANINGS, type LinkKind } from './links.ts';
import { type Markup, markup } from './markup.ts';
import type { Route } from './routes.ts';
import { guardSymbol, type RunMarks, type TaskMark } from './run-marks.ts';
import { textWidth } from './text-width.ts';

const MEANINGS_IN_SENTENCE: Partial<Record<LinkKind, string>> = {
  order: 'runs after',
  files: 'needs files from',
  race: 'does not wait for the files of',
};

export function arrowheads(): Markup {
  const shape = {
    markerUnits: 'userSpaceOnUse',
    markerWidth: ARROW + 1,
    markerHeight: 10,
    refX: 1,
    refY: 5,
    orient: 'auto',
  };
  return markup(
    'defs',
    {},
    LINK_KINDS.map((kind) =>
      markup('marker', { id: `plumbline-${kind}`, ...shape }, [
        markup('path', { class: `ink-${kind}`, d: `M0 0.5L${ARROW + 1} 5L0 9.5Z` }),
      ]),
    ),
  );
}

function linePath(d: string, kind: LinkKind): Markup {
  return markup('path', { class: 'line', d, 'marker-end': `url(#plumbline-${kind})` });
}

/** The highlight under a line along which a skip was passed on. */
function halo(d: string): Markup {
  return markup('path', { class: 'halo', d });
}

function textAt(x: number, y: number, className: string, text: string): Markup {
  return markup('text', { x, y, class: className }, [text]);
}

function rectangle({ x, y, width, height }: Box, className: string, rx: number): Markup {
  return markup('rect', { class: className, x, y, width, height, rx });
}

/** All lines, then all labels, so that no line crosses a label. */
export function routeShapes(diagram: Diagram, routes: readonly Route[], marks: RunMarks | undefined): Markup[] {
  const labels: Markup[] = [];
  const lines = routes.map(({ link, path, label }) => {
    const passesOnSkip = marks?.tasks[link.to]?.causedBy === link.from;

    const [parent, child] = [link.from, link.to].map((index) => diagram.cards[index]?.name);
    const meaning = MEANINGS_IN_SENTENCE[link.kind] ?? `reads ${link.results.join(', ')} from`;
    if (label !== undefined)
      labels.push(
        rectangle(label, 'paper', 4),
        textAt(label.x + 4, label.y + FONT.caption, `ink-${link.kind}`, label.text),
      );
    return markup('g', { class: `link ${link.kind}` }, [
      markup('title', {}, [`${child} ${meaning} ${parent}${link.kind === 'default' ? ', or a default' : ''}`]),
      ...(passesOnSkip ? [halo(path)] : []),
      linePath(path, link.kind),
    ]);
  });
  return [...lines, ...labels];
}

function lineShapes({ kind, text, y, caption, isContinued }: CardLine, mark: TaskMark | undefined): Markup[] {
  if (kind === 'name') return [textAt(PADDING, y, 'name', text)];
  if (kind === 'state') return mark ? [textAt(PADDING, y, `state ink-${mark.state}`, mark.text)] : [];
  if (kind === 'trait') return [textAt(PADDING, y, 'trait', text)];
  const holds = mark?.guards[caption ?? -1];
  const guardClass = holds === undefined ? 'trait' : `ink-${holds ? 'Succeeded' : 'Failed'}`;
  const [symbol, className] =
    kind === 'guard' ? [guardSymbol(holds), guardClass] : [kind === 'files' ? '▪' : '↳', `ink-${kind}`];
  const words = textAt(PADDING + INDENT, y, kind === 'guard' ? 'guard' : className, text);
  return isContinued === true ? [words] : [textAt(PADDING, y, className, symbol), words];
}

export function cardShape(card: Card, box: Box & CardText, mark: TaskMark | undefined): Markup {
  const summary = [card.name, ...(mark ? [mark.text] : []), ...card.captions.map(({ text }) => text)];
  return markup('g', { class: `task${mark ? ` ${mark.state}` : ''}`, transform: `translate(${box.x} ${box.y})` }, [
    markup('title', {}, [summary.join('\n')]),
    rectangle({ ...box, x: 0, y: 0 }, 'box', 7),
    ...box.lines.flatMap((line) => lineShapes(line, mark)),
  ]);
}

/** The frame around the finally tasks. Its heading is at the bottom, where no line crosses it. */
export function finallyShapes(frame: Box | undefined): Markup[] {
  if (frame === undefined) return [];
  const [x, y] = [frame.x + 16, frame.y + frame.height - 12];
  return [
    rectangle(frame, 'frame', 12),
    textAt(x, y, 'heading', 'finally'),
    textAt(x + 44, y, 'trait', 'once all other tasks are done'),
  ];
}

/** One row that explains the kinds of line in the picture. */
export function legendOf({ links, cards }: Diagram, canSkip: boolean): { shapes: Markup[]; width: number } {
  const named = new Set<string>(cards.flatMap(({ captions }) => captions.map(({ kind }) => kind)));
  const shapes: Markup[] = [];
  let x = 0;
  const explain = (sample: Markup, sampleWidth: number, meaning: string): void => {
    shapes.push(sample, textAt(x + sampleWidth, 14, 'trait', meaning));
    x += sampleWidth + Math.ceil(textWidth(meaning, FONT.caption)) + 16;
  };
  for (const kind of LINK_KINDS) {
    if (links.some((link) => link.kind === kind))
      explain(markup('g', { class: kind }, [linePath(`M${x} 10h26`, kind)]), 40, LINK_MEANINGS[kind]);
  }
  if (canSkip) explain(halo(`M${x} 10h26`), 32, 'passes on a skip');
  if (named.has('result') || named.has('default'))
    explain(textAt(x, 14, 'ink-result', '↳'), INDENT, 'results from further up, not drawn');
  return { shapes, width: x };
}
