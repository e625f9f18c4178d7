/** Reads common YAML straight into plain data, for large files in which no place is ever shown. */
import { LIMITS } from '../text/limits.ts';
import type { SourceFile } from '../text/span.ts';
import type { Json, ScalarStyle } from './nodes.ts';
import { type Builder, readCommon, Uncommon } from './parse-common.ts';
import { resolvePlainScalar } from './scalars.ts';
import { sizeProblem } from './size-check.ts';

class DataBuilder implements Builder {
  readonly documents: Json[] = [];
  readonly #open: (Json[] | Record<string, Json>)[] = [];
  /** The key whose value comes next. */
  #key: string | undefined;

  #add(value: Json): void {
    const holder = this.#open[this.#open.length - 1] ?? this.documents;
    if (Array.isArray(holder)) holder.push(value);
    else holder[this.#key ?? ''] = value;
    this.#key = undefined;
  }

  scalar(source: string, style: ScalarStyle): void {
    const resolved = style === 'plain' ? resolvePlainScalar(source) : undefined;
    const holder = this.#open[this.#open.length - 1];
    if (holder === undefined || Array.isArray(holder) || this.#key !== undefined)
      return this.#add(resolved === undefined ? source : resolved.value);
    this.#key = resolved === undefined ? source : resolved.text;
    // This also leaves `__proto__` to the full reader.
    if (this.#key in holder || source === '<<') throw new Uncommon();
  }

  open(kind: 'map' | 'list'): void {
    if (this.#open.length >= LIMITS.nesting) throw new Uncommon();
    const collection = kind === 'map' ? {} : [];
    this.#add(collection);
    this.#open.push(collection);
  }

  close(): void {
    this.#open.pop();
  }

  alias(): void {
    throw new Uncommon();
  }
}

/** Nothing where it takes `parseYaml`: for aliases, a key that is given twice, an error, and all that is not common. */
export function parseCommonData(file: SourceFile): Json[] | undefined {
  return sizeProblem(file) === undefined ? readCommon(file, new DataBuilder())?.documents : undefined;
}
