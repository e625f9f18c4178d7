import { LIMITS } from '../text/limits.ts';
import type { SourceFile, Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import type { Entry, MapNode, ScalarNode, ScalarStyle, YamlNode } from './nodes.ts';
import { type SourceProblem, UnreadableYaml } from './problem.ts';
import { resolvePlainScalar } from './scalars.ts';

/** What a node amounts to once aliases are expanded. */
interface Weight {
  values: number;
  characters: number;
  depth: number;
}

interface OpenCollection {
  readonly kind: 'map' | 'list';
  readonly start: number;
  readonly flow: boolean;
  readonly anchor: string | undefined;
  readonly children: YamlNode[];
  readonly before: Omit<Weight, 'depth'> | undefined;
  depth: number;
}

export interface ParsedYaml {
  readonly documents: readonly YamlNode[];
  readonly problems: readonly SourceProblem[];
}

const INDEXED_MAP_SIZE = 16;
const MOST_DUPLICATES_REPORTED = 100;

/** Builds positioned nodes from any parser's events, and holds them to the limits. */
export class TreeBuilder implements ParsedYaml {
  readonly documents: YamlNode[] = [];
  readonly problems: SourceProblem[] = [];
  readonly #file: SourceFile;
  readonly #open: OpenCollection[] = [];
  readonly #anchors = new Map<string, { node: YamlNode; weight: Weight }>();
  /** Those of the innermost open collection. */
  #children: YamlNode[] = this.documents;
  #values = 0;
  #characters = 0;
  /** The end of the last text seen. An alias's node stands elsewhere, so nodes cannot tell. */
  #reached = 0;

  constructor(file: SourceFile) {
    this.#file = file;
  }

  /** `start` is negative for an empty value, which has no text of its own. */
  scalar(source: string, style: ScalarStyle, start: number, end: number, anchor?: string, tag?: string): void {
    const resolves = tag === undefined ? style === 'plain' : /(?:!!|:)(?:int|float|bool|null)>?$/.test(tag);
    const resolved = resolves ? resolvePlainScalar(source) : undefined;
    const value = resolved === undefined ? source : resolved.value;
    const text = resolved === undefined ? source : resolved.text;
    if (start < 0) start = end = this.#reached;
    const anchored = anchor !== undefined;
    const node: ScalarNode = { kind: 'scalar', file: this.#file, start, end, anchored, value, text, style };
    if (anchored) this.#anchors.set(anchor, { node, weight: { values: 1, characters: text.length, depth: 0 } });
    this.#reached = end;
    this.#count(1, text.length, start, end);
    this.#children.push(node);
  }

  alias(name: string, start: number, end: number): void {
    const place = { file: this.#file, start, end };
    const target = this.#anchors.get(name);
    if (target === undefined) {
      const help = 'an anchor must be complete earlier in the same document; quote a value that only starts with "*"';
      throw new UnreadableYaml({ kind: 'syntax', message: `the alias *${name} has no anchor`, place, help });
    }
    if (this.#open.length + target.weight.depth > LIMITS.nesting) throw tooDeep(place);
    this.#reached = end;
    this.#count(target.weight.values, target.weight.characters, start, end);
    this.#add(target.node, target.weight.depth);
  }

  open(kind: 'map' | 'list', start: number, flow: boolean, anchor?: string): void {
    if (this.#open.length >= LIMITS.nesting) throw tooDeep({ file: this.#file, start, end: start + 1 });
    const before = anchor === undefined ? undefined : { values: this.#values, characters: this.#characters };
    this.#open.push({ kind, start, flow, anchor, children: (this.#children = []), before, depth: 0 });
    this.#reached = flow ? start + 1 : start;
    this.#count(1, 0, start, start + 1);
  }

  /** Ends the open collection, or else the document. */
  close(): void {
    const collection = this.#open.pop();
    if (collection === undefined) return this.#anchors.clear();
    const { kind, start, flow, anchor, children, before } = collection;
    if (flow) this.#reachClosingBracket(start);
    const file = this.#file;
    const end = Math.max(this.#reached, start);
    const anchored = anchor !== undefined;
    const node: YamlNode =
      kind === 'list'
        ? { kind, file, start, end, anchored, flow, items: children.slice() }
        : { kind, file, start, end, anchored, flow, entries: plainEntries(children) ?? this.#pairUp(children) };
    const depth = collection.depth + 1;
    if (anchor !== undefined && before !== undefined) {
      const weight = { values: this.#values - before.values, characters: this.#characters - before.characters, depth };
      this.#anchors.set(anchor, { node, weight });
    }
    this.#add(node, depth);
  }

  #reachClosingBracket(start: number): void {
    const { text } = this.#file;
    // `[a: b]` holds a map with no brackets of its own.
    if (text[start] !== '[' && text[start] !== '{') return;
    for (let at = this.#reached; at < text.length; at++) {
      if (text[at] === '#') while (at < text.length && text[at] !== '\n') at++;
      if (text[at] === ']' || text[at] === '}') {
        this.#reached = at + 1;
        return;
      }
    }
  }

  #add(node: YamlNode, depth: number): void {
    const parent = this.#open[this.#open.length - 1];
    (this.#children = parent?.children ?? this.documents).push(node);
    if (parent !== undefined && depth > parent.depth) parent.depth = depth;
  }

  #count(values: number, characters: number, start: number, end: number): void {
    this.#values += values;
    this.#characters += characters;
    if (this.#values <= LIMITS.values && this.#characters <= LIMITS.expandedText) return;
    const excess = this.#values > LIMITS.values ? `${LIMITS.values} values` : `${LIMITS.expandedText} characters`;
    const message = `not read: with its aliases expanded, the file has more than ${excess}`;
    throw new UnreadableYaml({ kind: 'limit', message, place: { file: this.#file, start, end } });
  }

  #pairUp(children: readonly YamlNode[]): Entry[] {
    const entries: Entry[] = [];
    let positions: Map<string, number> | undefined;
    let merged: Set<Entry> | undefined;
    const put = (entry: Entry): Entry | undefined => {
      const name = entry.key.text;
      if (entries.length > INDEXED_MAP_SIZE) positions ??= new Map(entries.map(({ key }, index) => [key.text, index]));
      const position = positions ? (positions.get(name) ?? -1) : entries.findIndex(({ key }) => key.text === name);
      const replaced = position === -1 ? undefined : entries[position];
      if (replaced === undefined) positions?.set(name, entries.length);
      entries[position === -1 ? entries.length : position] = entry;
      return replaced;
    };
    for (let index = 0; index < children.length; index += 2) {
      const key = children[index];
      const value = children[index + 1];
      if (key === undefined || value === undefined) break;
      if (key.kind !== 'scalar') {
        const help = 'quote a value that starts with "{" or "["';
        throw new UnreadableYaml({ kind: 'syntax', message: `a key cannot be a ${key.kind}`, place: key, help });
      }
      if (key.text === '<<' && key.style === 'plain') {
        // Of several merged maps the first wins, so it is applied last.
        for (const entry of mergeSources(key, value)
          .toReversed()
          .flatMap((source) => source.entries)) {
          (merged ??= new Set()).add(entry);
          put(entry);
        }
        continue;
      }
      const replaced = put({ key, value });
      if (replaced !== undefined && merged?.has(replaced) !== true && this.problems.length < MOST_DUPLICATES_REPORTED) {
        const message = `${quote(key.text)} is given twice, and only the last one counts`;
        this.problems.push({ kind: 'duplicate-key', message, place: key, earlier: replaced.key });
      }
    }
    return entries;
  }
}

/** The entries of a small map with no merge key and no key twice, as nearly all are. */
function plainEntries(children: readonly YamlNode[]): Entry[] | undefined {
  if (children.length > INDEXED_MAP_SIZE * 2) return undefined;
  const entries: Entry[] = [];
  for (let index = 0; index < children.length; index += 2) {
    const key = children[index];
    const value = children[index + 1];
    if (key?.kind !== 'scalar' || value === undefined || key.text === '<<') return undefined;
    for (let earlier = 0; earlier < entries.length; earlier++)
      if (entries[earlier]?.key.text === key.text) return undefined;
    entries.push({ key, value });
  }
  // An array that has grown has room for 17 items, and a copy has none to spare.
  return entries.slice();
}

function mergeSources(key: ScalarNode, value: YamlNode): readonly MapNode[] {
  const sources = value.kind === 'list' ? value.items : [value];
  if (sources.every((source) => source.kind === 'map')) return sources;
  throw new UnreadableYaml({ kind: 'syntax', message: '"<<" merges a map or a list of maps', place: key });
}

export function tooDeep(place: Span): UnreadableYaml {
  const message = `not read: values are nested more than ${LIMITS.nesting} deep`;
  return new UnreadableYaml({ kind: 'limit', message, place });
}
