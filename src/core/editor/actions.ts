/** The edits that an editor offers for a finding. */
import { Draft, type Content } from '../compile/yaml/draft.ts';
import { render } from '../compile/yaml/render.ts';
import type { Finding, Label, Offer } from '../rules/rule.ts';
import { matchesOf } from '../text/matches.ts';
import { isSameData } from '../text/same-data.ts';
import { type Span, textOf } from '../text/span.ts';
import { closest } from '../text/suggest.ts';
import type { TextEdit } from '../text/text-edits.ts';
import { quote } from '../text/wording.ts';
import { documentsForEditing } from '../yaml/half-typed.ts';
import { type Json, toJson, itemsField } from '../yaml/nodes.ts';
import { parseYamlOnce } from '../yaml/parse-yaml.ts';
import { pathTo } from './cursor.ts';

export interface Action {
  readonly title: string;
  readonly edits: readonly TextEdit[];
  /** `check --fix` would make it too. */
  readonly isSafe?: boolean;
}

function contentOf(json: Json): Content {
  if (Array.isArray(json)) return json.map(contentOf);
  if (typeof json !== 'object' || json === null) return String(json ?? '');
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, contentOf(value)]));
}

/** Nothing while the file has a syntax error, since the edit could not be read back. */
function ofOffer({ title, holders, key, items }: Offer): Action[] {
  const file = holders[0]?.file;
  if (file === undefined || parseYamlOnce(file).problems.length > 0) return [];
  const drafts = parseYamlOnce(file).documents.map((document) => Draft.of(document));
  try {
    for (const holder of holders) {
      const list = drafts
        .findLast(({ base }) => (base?.start ?? 0) <= holder.start)
        ?.find(holder)
        .open(key, 'list', ['taskSpec', 'pipelineSpec']);
      for (const item of items)
        if (!itemsField(holder, key).some((own) => isSameData(toJson(own), item))) list?.add(contentOf(item));
    }
    const [before, after] = [file.text, render(file, drafts)];
    let [start, fromEnd] = [0, 0];
    while (start < before.length && before[start] === after[start]) start++;
    // An editor cannot place an edit between the two characters of a line break.
    if (before[start - 1] === '\r') start--;
    while (
      fromEnd < Math.min(before.length, after.length) - start &&
      before.at(-1 - fromEnd) === after.at(-1 - fromEnd)
    )
      fromEnd++;
    if (before.at(-1 - fromEnd) === '\r' && fromEnd > 0) fromEnd--;
    return before === after
      ? []
      : [
          {
            title,
            edits: [{ file, start, end: before.length - fromEnd, text: after.slice(start, after.length - fromEnd) }],
          },
        ];
  } catch (error) {
    // The holder comes from a receiver or a merge key, and has no text of its own.
    if (error instanceof RangeError) return [];
    throw error;
  }
}

/** A message suggests a whole reference, or a word for one of the words at its place. */
function ofSuggestion({ place, label }: Label): Action[] {
  const [, quoted, reference] = /did you mean (?:("[^"\\]*")|(\$\(\S+\)))\?/.exec(label) ?? [];
  const [written, meant] = [textOf(place), quoted?.slice(1, -1) ?? reference];
  if (meant === undefined || written.includes('\n')) return [];
  const whole = /^(["']?)(.*)\1$/.exec(written)?.[2] ?? written;
  const words =
    reference !== undefined || !whole.includes('$(') ? [whole] : matchesOf(written, /[\w-]+/g).map(([word]) => word);
  const wrong = words.length === 1 ? words[0] : closest(meant, words);
  if (wrong === undefined || wrong === '' || (reference === undefined && /[\s{[]/.test(wrong))) return [];
  const start = place.start + written.lastIndexOf(wrong);
  return [
    {
      title: `Change to ${reference ?? quote(meant)}`,
      edits: [{ file: place.file, start, end: start + wrong.length, text: meant }],
    },
  ];
}

/** A comment within a script or a value of several lines would become part of it, so it goes above the key. */
function lineToComment({ file, start }: Span): number {
  const scalar = documentsForEditing(file)
    .flatMap((document) => pathTo(document, start).slice(-1))
    .find(({ node }) => node.kind === 'scalar');
  const isBlock = scalar?.node.kind === 'scalar' && (scalar.node.style === 'literal' || scalar.node.style === 'folded');
  const from =
    scalar?.entry?.key.start ??
    (isBlock ? file.text.lastIndexOf('\n', scalar.node.start - 1) - 1 : (scalar?.node.start ?? start));
  return file.text.slice(0, Math.min(from, start)).lastIndexOf('\n') + 1;
}

function ignoring({ rule, place }: Finding): Action[] {
  const { file } = place;
  if (rule === 'ignore/unused' || /\.json$/i.test(file.path)) return [];
  const start = lineToComment(place);
  const [indent] = /^ */.exec(file.text.slice(start, start + 500)) ?? [''];
  const text = `${indent}# plumbline-ignore: ${rule} TODO: say why${file.text.includes('\r\n') ? '\r\n' : '\n'}`;
  return [{ title: `Ignore ${rule} here, with a reason`, edits: [{ file, start, end: start, text }] }];
}

export function actionsFor(finding: Finding): Action[] {
  const { fix, offer, help = '', label = '', related = [], place, rule } = finding;
  const suggested = fix === undefined ? [{ place, label: `${help} ${label}` }, ...related].flatMap(ofSuggestion) : [];
  const all = [
    ...(fix === undefined ? [] : [{ title: `Fix this ${rule}`, edits: fix, isSafe: true }]),
    ...suggested,
    ...(offer === undefined ? [] : ofOffer(offer)),
    ...ignoring(finding),
  ];
  return all.filter(({ edits }) => edits.every(({ file }) => file.absolutePath !== undefined));
}
