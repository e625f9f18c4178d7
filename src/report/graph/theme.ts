/** The colours of a picture, and the style sheet that applies them. */
import { FONT } from './card-text.ts';
import type { LinkKind } from './links.ts';
import type { TaskMark } from './run-marks.ts';

interface Palette {
  readonly paper: string;
  readonly card: string;
  readonly frame: string;
  readonly border: string;
  readonly halo: string;
  readonly text: string;
  readonly muted: string;
  readonly links: Readonly<Record<LinkKind, string>>;
  readonly states: Readonly<Record<TaskMark['state'], { readonly stroke: string; readonly fill: string }>>;
}

export const LIGHT: Palette = {
  paper: '#ffffff',
  card: '#f6f8fa',
  frame: '#f3f5f8',
  border: '#8c959f',
  halo: '#fbdd8b',
  text: '#1f2328',
  muted: '#57606a',
  links: { order: '#6e7781', result: '#0b62c9', default: '#8250df', files: '#0a7075', race: '#c21c29' },
  states: {
    Succeeded: { stroke: '#17722f', fill: '#e9f8ed' },
    Failed: { stroke: '#c21c29', fill: '#ffe9e7' },
    Skipped: { stroke: '#855a00', fill: '#fff6d9' },
    NotStarted: { stroke: '#a8307d', fill: '#fdeef7' },
  },
};

const DARK: Palette = {
  paper: '#0d1117',
  card: '#1b222c',
  frame: '#141a22',
  border: '#6e7681',
  halo: '#6b5214',
  text: '#e6edf3',
  muted: '#a2abb6',
  links: { order: '#8b949e', result: '#6cb2ff', default: '#c29bff', files: '#4fd1c5', race: '#ff857c' },
  states: {
    Succeeded: { stroke: '#56d06a', fill: '#11261a' },
    Failed: { stroke: '#ff857c', fill: '#3a1618' },
    Skipped: { stroke: '#e3b341', fill: '#2d2410' },
    NotStarted: { stroke: '#f78ac8', fill: '#31172a' },
  },
};

type Rule = readonly [selector: string, declarations: string];

const SHAPES: readonly Rule[] = [
  ['text', `font-family:Arial,Helvetica,'Liberation Sans',sans-serif;font-size:${FONT.caption}px;white-space:pre`],
  ['.title', `font-size:${FONT.title}px;font-weight:bold`],
  ['.name', `font-size:${FONT.name}px;font-weight:bold`],
  ['.verdict', `font-size:${FONT.name}px`],
  ['.heading', 'font-weight:bold'],
  ['.box', 'stroke-width:1.25'],
  ['.Skipped .box', 'stroke-dasharray:6 3'],
  ['.Failed .box', 'stroke-width:3'],
  ['.NotStarted .box', 'stroke-width:2;stroke-dasharray:2 3'],
  ['.line', 'fill:none;stroke-width:1.25'],
  ['.halo', 'fill:none;stroke-width:12'],
  ['.result .line', 'stroke-width:2.5'],
  ['.default .line', 'stroke-width:2;stroke-dasharray:6 4'],
  ['.files .line', 'stroke-width:2'],
  ['.race .line', 'stroke-width:2;stroke-dasharray:2 3'],
];

function colours({ paper, card, frame, border, halo, text, muted, links, states }: Palette): Rule[] {
  return [
    ['.paper', `fill:${paper}`],
    ['.frame', `fill:${frame};stroke:${border}`],
    ['.box', `fill:${card};stroke:${border}`],
    ['text', `fill:${text}`],
    ['.trait', `fill:${muted}`],
    ...Object.entries(links).flatMap(([kind, colour]): Rule[] => [
      [`.${kind} .line`, `stroke:${colour}`],
      [`.ink-${kind}`, `fill:${colour}`],
    ]),
    ...Object.entries(states).flatMap(([state, { stroke, fill }]): Rule[] => [
      [`.${state} .box`, `fill:${fill};stroke:${stroke}`],
      [`.ink-${state}`, `fill:${stroke}`],
    ]),
    ['.halo', `stroke:${halo}`],
  ];
}

/** Every rule is scoped to `.plumbline`, since a picture may be pasted into a page. */
function sheet(rules: readonly Rule[]): string {
  return rules.map(([selector, declarations]) => `.plumbline ${selector}{${declarations}}`).join('');
}

function themed(styles: (palette: Palette) => string): string {
  return `${styles(LIGHT)}@media (prefers-color-scheme:dark){${styles(DARK)}}`;
}

/**
 * The style sheet of a picture. It uses no custom properties, since many programs that convert SVG do not support them.
 */
export function pictureStyles(): string {
  return sheet(SHAPES) + themed((palette) => sheet(colours(palette)));
}

/** The same colours as custom properties, for the page around a picture. */
export function paletteProperties(): string {
  return themed(({ links, states, ...surfaces }) => {
    const stateColours = Object.entries(states).flatMap(([state, { stroke, fill }]) => [
      [state, stroke],
      [`${state}-fill`, fill],
    ]);
    const properties = [...Object.entries(surfaces), ...Object.entries(links), ...stateColours];
    return `:root{${properties.map(([name, colour]) => `--${name}:${colour}`).join(';')}}`;
  });
}
