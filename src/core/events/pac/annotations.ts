/** The annotations by which a run tells Pipelines-as-Code when to start it. */
import type { Resource } from '../../tekton/model.ts';
import { memoize } from '../../text/memoize.ts';
import type { Span } from '../../text/span.ts';
import { mapField, type ScalarNode } from '../../yaml/nodes.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';

export const PREFIX = 'pipelinesascode.tekton.dev/';
/** These count only where there is no `on-cel-expression`. */
export const FILTERS = ['on-event', 'on-target-branch', 'on-path-change', 'on-label', 'on-path-change-ignore'] as const;
export const DEFINITION_KEY = /^(?:task(?:-\d+)?|pipeline)$/;

export interface Annotation {
  /** Without the prefix. */
  readonly name: string;
  readonly key: ScalarNode;
  readonly value: ScalarNode;
}

export interface ListItem {
  readonly text: string;
  readonly place: Span;
}

export const annotationsOf = memoize(({ metadata }: Resource): ReadonlyMap<string, Annotation> => {
  const entries = (mapField(metadata, 'annotations')?.entries ?? []).filter(({ key }) => key.text.startsWith(PREFIX));
  const annotations = entries.flatMap(({ key, value }) =>
    value.kind === 'scalar' ? { name: key.text.slice(PREFIX.length), key, value } : [],
  );
  return new Map(annotations.map((annotation) => [annotation.name, annotation]));
});

/** A list is a string: `[a, b]` on one line, or a single word. Gives the reason where it is neither. */
export const itemsOf = memoize(({ value }: Annotation): readonly ListItem[] | string => {
  const whole = value.text.trim();
  const isBracketed = whole.startsWith('[') && whole.endsWith(']');
  if (isBracketed && whole.includes('\n')) return 'a list must stand on one line';
  if (!isBracketed && /[[\]\s]/.test(whole)) return 'it must be one word, or a list between brackets';
  let from = value.text.indexOf(whole) + Number(isBracketed);
  const items = (isBracketed ? whole.slice(1, -1).split(',') : [whole]).map((written) => {
    const start = from + written.length - written.trimStart().length;
    from += written.length + 1;
    return {
      text: written.trim().replaceAll('&#44;', ','),
      place: spanWithin(value, start, start + written.trim().length),
    };
  });
  return isBracketed && items[0]?.text === '' ? 'the list is empty, or starts with a comma' : items;
});

/** The items of a list that is well formed. */
export function itemsUnder(run: Resource, name: string): readonly ListItem[] {
  const annotation = annotationsOf(run).get(name);
  const items = annotation === undefined ? [] : itemsOf(annotation);
  return typeof items === 'string' ? [] : items;
}
