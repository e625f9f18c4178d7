/** XML elements as data. They become an SVG file or DOM nodes, and in both a string is always text and never markup. */

export interface Markup {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | number>>;
  readonly children: readonly (Markup | string)[];
}

export function markup(tag: string, attributes: Markup['attributes'] = {}, children: Markup['children'] = []): Markup {
  return { tag, attributes, children };
}

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

export function escapeXml(text: string): string {
  return text.replace(/[&<>"]/g, (character) => ENTITIES[character] ?? character);
}

export function toXml(node: Markup | string): string {
  if (typeof node === 'string') return escapeXml(node);
  const { tag, attributes, children } = node;
  const pairs = Object.entries(attributes).map(([name, value]) => ` ${name}="${escapeXml(String(value))}"`);
  if (children.length === 0) return `<${tag}${pairs.join('')}/>`;
  const gap = tag === 'svg' || tag === 'g' || tag === 'defs' ? '\n' : '';
  return `<${tag}${pairs.join('')}>${gap}${children.map(toXml).join(gap)}${gap}</${tag}>`;
}
