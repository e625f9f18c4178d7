/** Text with references in it, and Tekton's ways of filling them in. */
import type { Span } from '../text/span.ts';
import type { ScalarNode } from '../yaml/nodes.ts';
import { spanWithin } from '../yaml/scalar-span.ts';
import type { WrittenValue } from './model.ts';
import { parseReferences } from './parse-references.ts';
import type { Reference, Selector } from './references.ts';
import { isArrayValue, isObjectValue, own, type Value } from './value.ts';

export interface Template {
  readonly text: string;
  readonly references: readonly Reference[];
}

/** A template that is written in a file. */
export interface PlacedTemplate extends Template {
  readonly node: ScalarNode;
}

export type ValueTemplate =
  | { readonly type: 'string'; readonly template: PlacedTemplate }
  | { readonly type: 'array'; readonly items: readonly PlacedTemplate[] }
  | { readonly type: 'object'; readonly entries: readonly (readonly [string, PlacedTemplate])[] };

/** Gives a reference's value, or nothing to leave it as text. */
export type Scope = (reference: Reference) => Value | undefined;

export function parseTemplate(text: string): Template {
  return { text, references: parseReferences(text).references };
}

const templatesByScalar = new WeakMap<ScalarNode, PlacedTemplate>();

/** Each scalar is parsed once, so a reference keeps its identity across the plan, the rules and the output. */
export function templateOf(node: ScalarNode): PlacedTemplate {
  const { text } = node;
  if (!text.includes('$(')) return { text, references: [], node };
  let template = templatesByScalar.get(node);
  if (template === undefined)
    templatesByScalar.set(node, (template = { text, references: parseReferences(text).references, node }));
  return template;
}

export function valueTemplateOf(written: WrittenValue): ValueTemplate {
  if (written.type === 'string') return { type: 'string', template: templateOf(written.node) };
  if (written.type === 'array') return { type: 'array', items: written.items.map(templateOf) };
  return { type: 'object', entries: written.entries.map(([key, node]) => [key, templateOf(node)]) };
}

export function templatesIn(value: ValueTemplate): readonly PlacedTemplate[] {
  if (value.type === 'string') return [value.template];
  return value.type === 'array' ? value.items : value.entries.map(([, template]) => template);
}

export function placeOf(template: PlacedTemplate, part: { start: number; end: number }): Span {
  return spanWithin(template.node, part.start, part.end);
}

/** The reference that is the whole of a template. Only such a reference can expand to an array or object. */
export function soleReference(template: Template): Reference | undefined {
  const first = template.references[0];
  return first?.text.length === template.text.length ? first : undefined;
}

/** The item or key that a reference picks from a value, if the value has it. */
export function select(value: Value | undefined, { index, key }: Selector): Value | undefined {
  if (key !== undefined) return isObjectValue(value) ? own(value, key) : undefined;
  if (index === undefined) return value;
  if (index === '*') return typeof value === 'string' ? undefined : value;
  return isArrayValue(value) ? value[index] : undefined;
}

export function renderText(template: Template, scope: Scope): string {
  const { text, references } = template;
  let rendered = '';
  let copied = 0;
  for (const reference of references) {
    const value = scope(reference);
    if (typeof value !== 'string') continue;
    rendered += text.slice(copied, reference.start) + value;
    copied = reference.end;
  }
  return copied === 0 ? text : rendered + text.slice(copied);
}

/** Renders a template that may stand for a whole array or object. */
export function renderWhole(template: Template, scope: Scope): Value {
  if (template.references.length === 0) return template.text;
  const reference = soleReference(template);
  return reference === undefined ? renderText(template, scope) : (scope(reference) ?? template.text);
}

/** Renders a list, spreading each item that is a whole array. */
export function renderList(items: readonly Template[], scope: Scope): string[] {
  return items.flatMap((item) => {
    const value = renderWhole(item, scope);
    return isObjectValue(value) ? item.text : value;
  });
}

export function renderValue(value: ValueTemplate, scope: Scope): Value {
  if (value.type === 'string') return renderWhole(value.template, scope);
  if (value.type === 'array') return renderList(value.items, scope);
  return Object.fromEntries(value.entries.map(([key, template]) => [key, renderText(template, scope)]));
}
