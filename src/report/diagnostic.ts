/** The layout that findings and errors share in the terminal: a heading, a source excerpt and notes. */
import type { InputError } from '../core/text/input-error.ts';
import { type LabelledPlace, renderExcerpt } from './excerpt.ts';
import { type Colors, oneLine, printable } from './style.ts';

export interface Diagnostic {
  readonly severity: 'error' | 'warning' | 'info';
  readonly code?: string;
  readonly message: string;
  /** The first is the primary place, which is underlined with carets. */
  readonly places: readonly LabelledPlace[];
  readonly notes: readonly (readonly [title: string, text: string | undefined])[];
}

export const LEVEL_WORDS: Readonly<Record<Diagnostic['severity'], string>> = {
  error: 'error',
  warning: 'warning',
  info: 'note',
};

export function renderDiagnostic({ severity, code, message, places, notes }: Diagnostic, colors: Colors): string {
  const paint = { error: colors.red, warning: colors.yellow, info: colors.blue }[severity];
  const [primary, ...others] = places;
  const { lines, gutter } =
    primary === undefined ? { lines: [], gutter: '  ' } : renderExcerpt([primary, ...others], paint, colors);
  const level = LEVEL_WORDS[severity];
  const heading = `${colors.bold(paint(code === undefined ? level : `${level}[${code}]`))}: ${colors.bold(oneLine(message))}`;
  const footer = notes.flatMap(([title, text]) =>
    text === undefined
      ? []
      : `${gutter}${colors.dim('=')} ${title}: ${printable(text).replaceAll('\n', `\n${gutter}  `)}`,
  );
  return `${[heading, ...lines, ...footer].join('\n')}\n`;
}

export function renderInputError({ message, place, help }: InputError, colors: Colors): string {
  return renderDiagnostic(
    { severity: 'error', message, places: place === undefined ? [] : [{ place }], notes: [['help', help]] },
    colors,
  );
}
