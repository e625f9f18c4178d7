/** Finds where a field of kustomize's output was written. It sorts keys and drops comments, so fields are found by their paths. */
import { contains, type SourceFile, type Span, startOf, textOf } from '../../text/span.ts';
import { entryOf, mapField, textField, toJson, type YamlNode } from '../../yaml/nodes.ts';
import { parseYamlOnce } from '../../yaml/parse-yaml.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';
import { isSameData } from '../../text/same-data.ts';

interface Match {
  readonly place: Span;
  /** How far the path was followed, and more if the value there is the same. */
  readonly score: number;
}

const SAME_VALUE = 1000;

function sameItemIn(items: readonly YamlNode[], item: YamlNode, position: number): YamlNode | undefined {
  const name = textField(item, 'name');
  const equal = (): YamlNode | undefined => items.find((each) => isSameData(toJson(each), toJson(item)));
  return name === undefined ? (equal() ?? items[position]) : items.find((each) => textField(each, 'name') === name);
}

function withinScalar(place: Span, made: YamlNode, written: YamlNode): Span {
  const wanted = textOf(place).split('\n', 1)[0] ?? '';
  if (made.kind !== 'scalar' || written.kind !== 'scalar' || place.end - place.start >= made.end - made.start)
    return written;
  const before = place.file.text.slice(made.start, place.start).split(wanted).length - 1;
  const parts = written.text.split(wanted);
  if (wanted === '' || parts.length <= before + 1) return written;
  const start = parts.slice(0, before + 1).join(wanted).length;
  return spanWithin(written, start, start + wanted.length);
}

/** Goes down both trees at once, towards `place`. */
function follow(place: Span, made: YamlNode, written: YamlNode, depth: number): Match {
  const lost = { place: written.kind === 'map' ? (written.entries[0]?.key ?? written) : written, score: depth };
  const entry =
    made.kind === 'map'
      ? made.entries.find(({ key, value }) => contains(key, place) || contains(value, place))
      : undefined;
  if (entry !== undefined) {
    const same = entryOf(written, entry.key.text);
    if (same === undefined) return lost;
    return contains(entry.key, place)
      ? { place: same.key, score: SAME_VALUE }
      : follow(place, entry.value, same.value, depth + 1);
  }
  const position = made.kind === 'list' ? made.items.findIndex((item) => contains(item, place)) : -1;
  const item = made.kind === 'list' ? made.items[position] : undefined;
  if (item !== undefined) {
    const same = written.kind === 'list' ? sameItemIn(written.items, item, position) : undefined;
    return same === undefined ? lost : follow(place, item, same, depth + 1);
  }
  const isSame = made.kind !== 'scalar' || (written.kind === 'scalar' && made.text === written.text);
  return isSame ? { place: withinScalar(place, made, written), score: SAME_VALUE } : { place: written, score: depth };
}

/** Its name may have gained a prefix and a suffix. */
function documentsLike(made: YamlNode, file: SourceFile): YamlNode[] {
  const nameOf = (node: YamlNode): string => textField(mapField(node, 'metadata'), 'name') ?? '';
  const ofKind = parseYamlOnce(file).documents.filter((each) => textField(each, 'kind') === textField(made, 'kind'));
  return ofKind
    .filter((each) => nameOf(made).includes(nameOf(each)))
    .sort((a, b) => nameOf(b).length - nameOf(a).length)
    .slice(0, 1);
}

/** `origin` is the file that the resource comes from. A value that it does not have is looked for in the patches. */
export function placeInSources(place: Span, origin: SourceFile, patchFiles: readonly SourceFile[]): Span {
  const [made] = parseYamlOnce(place.file).documents;
  if (made === undefined) return startOf(origin);
  const matches = [origin, ...patchFiles]
    .flatMap((file) => documentsLike(made, file))
    .map((written) => follow(place, made, written, 0));
  const [best] = matches.toSorted((a, b) => b.score - a.score);
  if (best?.score === SAME_VALUE) return best.place;
  // A JSON patch, or one within a kustomization, has no such path. A name's prefix is in neither.
  const wanted = (textOf(place).split('\n', 1)[0] ?? '').replace(/^["']|["']$/g, '');
  const isName = contains(mapField(made, 'metadata') ?? startOf(origin), place);
  const file = wanted.length < 2 || isName ? undefined : patchFiles.find(({ text }) => text.includes(wanted));
  const start = file?.text.indexOf(wanted) ?? 0;
  return file === undefined ? (best?.place ?? startOf(origin)) : { file, start, end: start + wanted.length };
}
