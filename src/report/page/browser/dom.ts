/** Creates DOM nodes. A string always becomes text, and nothing here parses markup. */
import type { Markup } from '../../graph/markup.ts';
import { printable } from '../../style.ts';

export type Child = Node | string | false | undefined;

function nodesOf(children: readonly Child[]): (Node | string)[] {
  return children.flatMap((child) => (typeof child === 'string' ? printable(child) : child || []));
}

export function setAttributes(target: Element, attributes: Markup['attributes']): void {
  for (const [name, value] of Object.entries(attributes)) target.setAttribute(name, String(value));
}

export function fill(parent: Element, children: readonly Child[]): void {
  parent.replaceChildren();
  for (const node of nodesOf(children)) parent.append(node);
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Markup['attributes'] = {},
  children: readonly Child[] = [],
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  setAttributes(created, attributes);
  fill(created, children);
  return created;
}

export function svgElement({ tag, attributes, children }: Markup): SVGElement {
  const created = document.createElementNS('http://www.w3.org/2000/svg', tag);
  setAttributes(created, attributes);
  fill(
    created,
    children.map((child) => (typeof child === 'string' ? child : svgElement(child))),
  );
  return created;
}

export function button(
  attributes: Markup['attributes'],
  children: readonly Child[],
  onClick: () => void,
): HTMLButtonElement {
  const created = element('button', { type: 'button', ...attributes }, children);
  created.addEventListener('click', onClick);
  return created;
}

export function toggle(label: string, onChange: (isOn: boolean) => void): HTMLInputElement {
  const input = element('input', { type: 'checkbox', role: 'switch', 'aria-label': label });
  input.addEventListener('change', () => onChange(input.checked));
  return input;
}
