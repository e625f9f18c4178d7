/**
 * A YAML tree that can be changed, and that remembers where each part came from. A node that aliases share
 * gets a draft of its own at each place, so a change shows only where it was made.
 */
import type { Json, ScalarNode, YamlNode } from '../../yaml/nodes.ts';

/** New YAML. A key whose value is `undefined` is left out. */
export type Content = string | Draft | readonly Content[] | { readonly [key: string]: Content | undefined };

/** An entry of a map, or an item of a list. */
export interface Slot {
  key: string | undefined;
  value: Draft;
  removed: boolean;
  /** What stood here in the file; absent for a slot that was added. */
  readonly origin: { readonly key: ScalarNode | undefined; readonly value: YamlNode } | undefined;
}

function isList(content: Content): content is readonly Content[] {
  return Array.isArray(content);
}

function newSlot(key: string | undefined, content: Content): Slot {
  return { key, value: Draft.from(content), removed: false, origin: undefined };
}

export class Draft {
  readonly kind: YamlNode['kind'];
  /** The node in the file that this draft started from; absent for new YAML. */
  readonly base: YamlNode | undefined;
  /** Printed on the line above. */
  comment: string | undefined;
  #text: string | undefined;
  #slots: Slot[] | undefined;

  private constructor(kind: YamlNode['kind'], base?: YamlNode) {
    this.kind = kind;
    this.base = base;
  }

  static of(node: YamlNode): Draft {
    return new Draft(node.kind, node);
  }

  static from(content: Content, comment?: string): Draft {
    let draft: Draft;
    if (content instanceof Draft) {
      draft = content;
    } else if (typeof content === 'string') {
      draft = new Draft('scalar');
      draft.#text = content;
    } else {
      draft = new Draft(isList(content) ? 'list' : 'map');
      draft.#slots = isList(content)
        ? content.map((item) => newSlot(undefined, item))
        : Object.entries(content).flatMap(([key, value]) => (value === undefined ? [] : newSlot(key, value)));
    }
    draft.comment = comment ?? draft.comment;
    return draft;
  }

  get text(): string {
    return this.#text ?? (this.base?.kind === 'scalar' ? this.base.text : '');
  }

  set text(text: string) {
    if (text !== this.text) this.#text = text;
  }

  /** The slots, with the removed ones, whose text has to be deleted. */
  get allSlots(): Slot[] {
    const { base } = this;
    const slotOf = (key: ScalarNode | undefined, value: YamlNode): Slot => {
      return { key: key?.text, value: Draft.of(value), removed: false, origin: { key, value } };
    };
    if (base?.kind === 'map') this.#slots ??= base.entries.map(({ key, value }) => slotOf(key, value));
    else if (base?.kind === 'list') this.#slots ??= base.items.map((item) => slotOf(undefined, item));
    return (this.#slots ??= []);
  }

  get slots(): Slot[] {
    return this.allSlots.filter((slot) => !slot.removed);
  }

  get items(): Draft[] {
    return this.slots.map((slot) => slot.value);
  }

  get isChanged(): boolean {
    if (this.base === undefined || this.#text !== undefined) return true;
    return this.#slots?.some((slot) => isReplaced(slot) || slot.value.isChanged) ?? false;
  }

  get(key: string): Draft | undefined {
    return this.#slotAt(key)?.value;
  }

  /** The items of the list at a key; none if there is no list. */
  list(key: string): Draft[] {
    const value = this.get(key);
    return value?.kind === 'list' ? value.items : [];
  }

  /** The draft of a node below this one. The node may come from another reading of the same text. */
  find(node: YamlNode): Draft {
    const queue: Draft[] = [this];
    for (const draft of queue) {
      const { base } = draft;
      if (base?.start === node.start && base.end === node.end && base.kind === node.kind) return draft;
      for (const item of draft.items) queue.push(item);
    }
    throw new RangeError(`no node at offset ${node.start} of ${node.file.path}`);
  }

  /** A new key goes in front of the first key of `before` that the map has, or else last. */
  set(key: string, content: Content, before: readonly string[] = []): Draft {
    const slot = newSlot(key, content);
    const present = this.#slotAt(key);
    if (present !== undefined) {
      present.value = slot.value;
    } else {
      // The first key may share its line with a dash, so nothing goes in front of it.
      const at = this.allSlots.findIndex(
        (each, index) => (index > 0 || this.base === undefined) && before.includes(each.key ?? ''),
      );
      this.allSlots.splice(at === -1 ? this.allSlots.length : at, 0, slot);
    }
    return slot.value;
  }

  rename(key: string, to: string): void {
    const slot = this.#slotAt(key);
    if (slot !== undefined) slot.key = to;
  }

  remove(key: string): void {
    const slot = this.#slotAt(key);
    if (slot !== undefined) slot.removed = true;
  }

  /** Removes items from the list at a key, and the key with the last of them. */
  removeItems(key: string, isUnwanted: (item: Draft) => boolean): void {
    const list = this.get(key);
    const unwanted = list?.slots.filter((slot) => isUnwanted(slot.value)) ?? [];
    for (const slot of unwanted) slot.removed = true;
    if (unwanted.length > 0 && list?.slots.length === 0) this.remove(key);
  }

  /** The list or map at a key, which is made if it is missing or null. */
  open(key: string, kind: 'list' | 'map', before: readonly string[] = []): Draft {
    const present = this.get(key);
    return present?.kind === kind ? present : this.set(key, kind === 'list' ? [] : {}, before);
  }

  /** Adds an item to a list: last, first, or after another. */
  add(content: Content, where: 'last' | 'first' | Draft = 'last'): Draft {
    const slot = newSlot(undefined, content);
    const { allSlots } = this;
    const at = where === 'last' ? allSlots.length : allSlots.findIndex((each) => each.value === where) + 1;
    allSlots.splice(at, 0, slot);
    return slot.value;
  }

  /** Every scalar below, with the keys and items that lead to it. */
  *scalars(path: readonly Slot[] = []): Generator<[Draft, readonly Slot[]]> {
    if (this.kind === 'scalar') yield [this, path];
    for (const slot of this.slots) yield* slot.value.scalars([...path, slot]);
  }

  toJson(): Json {
    if (this.kind === 'list') return this.items.map((item) => item.toJson());
    if (this.kind === 'map') return Object.fromEntries(this.slots.map(({ key, value }) => [key ?? '', value.toJson()]));
    return this.#text ?? (this.base?.kind === 'scalar' ? this.base.value : null);
  }

  #slotAt(key: string): Slot | undefined {
    return this.allSlots.find((slot) => slot.key === key && !slot.removed);
  }
}

/** The slot no longer holds the key and node that the file has there. */
export function isReplaced({ key, value, removed, origin }: Slot): boolean {
  return removed || origin === undefined || key !== origin.key?.text || value.base !== origin.value;
}
