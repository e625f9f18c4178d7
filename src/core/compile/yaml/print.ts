/** Writes a draft out as block-style YAML, with the comments that stood between its parts. */
import { textOf } from '../../text/span.ts';
import type { ScalarStyle, YamlNode } from '../../yaml/nodes.ts';
import { resolvePlainScalar } from '../../yaml/scalars.ts';
import { Draft, type Slot } from './draft.ts';

export interface Layout {
  /** What a list is indented by under its key. */
  readonly listIndent: '' | '  ';
}

/** What follows a key or dash on its line, and the lines below. */
interface Printed {
  readonly head: string;
  readonly body: readonly string[];
}

const UNPRINTABLE = /[^\P{Cc}\n\t]|[\u2028\u2029\uFEFF]/u;

function isPlainSafe(text: string, inFlow: boolean): boolean {
  const pattern = inFlow ? /^[\w$/][\w$()./@=+-]*$/ : /^[\w$/](?:[ -~]*[!-9;-~])?$/;
  // Other YAML readers do not read dates, base-60 numbers and the like as strings.
  return pattern.test(text) && !/: | #|\{\{|^\d[\d:._-]*$/.test(text) && resolvePlainScalar(text) === undefined;
}

export function scalarText(text: string, style: ScalarStyle | undefined, inFlow: boolean): string {
  if (style !== 'single' && style !== 'double' && isPlainSafe(text, inFlow)) return text;
  const needsEscapes = UNPRINTABLE.test(text) || /[\n\t]/.test(text);
  if (!needsEscapes && (style === 'single' || (style !== 'double' && /["\\]/.test(text))))
    return `'${text.replaceAll("'", "''")}'`;
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text).replace(new RegExp(UNPRINTABLE, 'gu'), escape);
}

function printScalar(draft: Draft, inFlow: boolean): Printed {
  const { text, base } = draft;
  const value = draft.toJson();
  const style = base?.kind === 'scalar' ? base.style : undefined;
  if (typeof value !== 'string') return { head: value === null ? 'null' : text, body: [] };
  if (inFlow || !/^\S.*\n/.test(text) || /\n\s*\n$|\n\s+$/.test(text) || UNPRINTABLE.test(text))
    return { head: scalarText(text, style, inFlow), body: [] };
  return { head: text.endsWith('\n') ? '|' : '|-', body: indented(text.replace(/\n$/, '').split('\n'), '  ') };
}

export function indented(lines: readonly string[], by: string): string[] {
  return lines.map((line) => (line === '' ? '' : by + line));
}

/** The comments in the text between two parts of a collection. */
function commentsBetween({ file }: YamlNode, start: number, end: number): string[] {
  const gap = start < end ? file.text.slice(start, end) : '';
  return [...gap.matchAll(/(?:^|\s)(#.*)/g)].map((match) => match[1]?.trimEnd() ?? '');
}

/** Comments by the slot that they come before; those under `undefined` come last. */
function commentsIn(draft: Draft): Map<Slot | undefined, string[]> {
  const comments = new Map<Slot | undefined, string[]>();
  const { base } = draft;
  if (base === undefined) return comments;
  let reached = base.start;
  let pending: string[] = [];
  for (const slot of draft.allSlots) {
    if (slot.origin === undefined) continue;
    const { key, value } = slot.origin;
    const { start, end } = key ?? value;
    if (start < reached || start >= base.end) continue;
    pending.push(...commentsBetween(base, reached, start), ...commentsBetween(base, end, value.start));
    reached = Math.max(end, value.end);
    if (slot.removed) continue;
    comments.set(slot, pending);
    pending = [];
  }
  return comments.set(undefined, [...pending, ...commentsBetween(base, reached, base.end)]);
}

function commentsBelow(draft: Draft): string[] {
  const comments = commentsIn(draft);
  const inside = draft.slots.flatMap((slot) => [...(comments.get(slot) ?? []), ...commentsBelow(slot.value)]);
  return [...inside, ...(comments.get(undefined) ?? [])];
}

/** The comments in a slot's text that printing its present value would not bring back. */
export function commentsLostWith({ origin, value, removed }: Slot): string[] {
  if (origin === undefined) return [];
  const afterKey = origin.key === undefined ? [] : commentsBetween(origin.value, origin.key.end, origin.value.start);
  return removed || value.base !== origin.value ? [...afterKey, ...commentsBelow(Draft.of(origin.value))] : afterKey;
}

function printValue(draft: Draft, layout: Layout, underKey: boolean): Printed {
  if (draft.kind === 'scalar') return printScalar(draft, false);
  const { base, items } = draft;
  if (items.length === 0) return { head: draft.kind === 'list' ? '[]' : '{}', body: [] };
  const flowText = base !== undefined && base.kind !== 'scalar' && base.flow ? textOf(base) : undefined;
  if (flowText !== undefined && !draft.isChanged && /^[[{][^\n]*$/.test(flowText) && !/[\s[{,][&*]/.test(flowText))
    return { head: flowText, body: [] };
  const mayFlow = base === undefined || (flowText !== undefined && !flowText.includes('#'));
  const isShort = (item: Draft): boolean =>
    item.kind === 'scalar' && item.comment === undefined && !item.text.includes('\n');
  if (draft.kind === 'list' && mayFlow && items.every(isShort))
    return { head: `[${items.map((item) => printScalar(item, true).head).join(', ')}]`, body: [] };
  const indent = underKey && draft.kind === 'list' ? layout.listIndent : '  ';
  return { head: '', body: indented(printCollection(draft, layout), indent) };
}

export function printSlot({ key, value }: Slot, layout: Layout): string[] {
  const comment = value.comment === undefined ? [] : [`# ${value.comment}`];
  const { head, body } = printValue(value, layout, key !== undefined);
  const lead = key === undefined ? '-' : `${scalarText(key, undefined, false)}:`;
  if (key !== undefined || head !== '') return [...comment, head === '' ? lead : `${lead} ${head}`, ...body];
  // The first entry goes on the dash's line, and any comments on it go above.
  const first = body.findIndex((line) => !line.startsWith('  #'));
  const above = body.slice(0, first).map((line) => line.trimStart());
  return [...comment, ...above, `-${body[first]?.slice(1)}`, ...body.slice(first + 1)];
}

export function printCollection(draft: Draft, layout: Layout): string[] {
  const comments = commentsIn(draft);
  const lines = draft.slots.flatMap((slot) => [...(comments.get(slot) ?? []), ...printSlot(slot, layout)]);
  return [...lines, ...(comments.get(undefined) ?? [])];
}
