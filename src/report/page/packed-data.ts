/** Encodes plain data as JSON, keeping two things that the engine relies on: object identity and `undefined`. */

const [ARRAY, OBJECT] = [0, 1];
const UNDEFINED = -1;

/** A primitive, or a tag and then the positions of earlier entries: an array's items, or an object's keys and values. */
type Entry = string | number | boolean | null | readonly number[];

/** The last entry is the root. */
export type Packed = readonly Entry[];

/** `replace` may return another object to pack in place of the one it is given. The data must have no cycles. */
export function pack(root: object, replace: (value: object) => object): Packed {
  const entries: Entry[] = [];
  const positions = new Map<unknown, number>();
  const entryOf = (value: unknown): Entry => {
    if (typeof value !== 'object' || value === null) return value as Entry;
    const data = replace(value);
    return Array.isArray(data) ? [ARRAY, ...data.map(add)] : [OBJECT, ...Object.entries(data).flat().map(add)];
  };
  const add = (value: unknown): number => {
    if (value === undefined) return UNDEFINED;
    const position = positions.get(value) ?? entries.push(entryOf(value)) - 1;
    positions.set(value, position);
    return position;
  };
  add(root);
  return entries;
}

export function unpack(entries: Packed): unknown {
  const values: unknown[] = [];
  for (const entry of entries) {
    if (typeof entry !== 'object' || entry === null) {
      values.push(entry);
      continue;
    }
    const parts = entry.slice(1).map((position) => values[position]);
    const pairs = (): unknown[][] => parts.flatMap((key, at) => (at % 2 === 0 ? [[key, parts[at + 1]]] : []));
    values.push(entry[0] === ARRAY ? parts : Object.fromEntries(pairs()));
  }
  return values.at(-1);
}
