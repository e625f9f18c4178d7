/** A template is filled in as JSON text, which is then parsed. So a value with a quote or a line break can break it. */
import { matchesOf } from '../../text/matches.ts';
import { memoize } from '../../text/memoize.ts';
import { isSameData } from '../../text/same-data.ts';
import { changeTexts } from '../../yaml/changed-nodes.ts';
import { type MapNode, toJson } from '../../yaml/nodes.ts';
import { parseYaml } from '../../yaml/parse-yaml.ts';
import { parseJson } from '../json.ts';
import type { Template } from './trigger.ts';

const PARAM = /\$\(tt\.params\.([^()]+)\)/g;

/** By name. Each value is a piece of JSON text, and a param with none stays as it is written. */
export type TemplateValues = ReadonlyMap<string, string>;

type Escaping = Pick<Template, 'escapesQuotes'>;

const jsonOf = memoize((resource: MapNode) => JSON.stringify(toJson(resource)));

export const paramsUsedIn = memoize(
  (resource: MapNode) => new Set(matchesOf(jsonOf(resource), PARAM).map((match) => match[1] ?? '')),
);

function filledJson(
  json: string,
  values: TemplateValues,
  { escapesQuotes }: Escaping,
  uid: string | undefined,
): string {
  const filled = json.replace(PARAM, (whole, name: string) => {
    const value = values.get(name)?.replaceAll('$(', () => '$$(');
    return (escapesQuotes ? value?.replaceAll('"', String.raw`\"`) : value) ?? whole;
  });
  return uid === undefined ? filled : filled.replaceAll('$(uid)', uid);
}

export function breaksJson(resource: MapNode, values: TemplateValues, template: Escaping): boolean {
  return parseJson(filledJson(jsonOf(resource), values, template, undefined)) === undefined;
}

/** Nothing if the JSON breaks. Its nodes keep their places, unless a value changes its keys or its shape. */
export function filledResource(
  resource: MapNode,
  values: TemplateValues,
  template: Escaping,
  uid?: string,
): MapNode | undefined {
  const json = filledJson(jsonOf(resource), values, template, uid);
  const made = parseJson(json);
  if (made === undefined) return undefined;
  const inPlace = changeTexts(resource, (text) => {
    const filled = text.includes('$(') ? parseJson(filledJson(JSON.stringify(text), values, template, uid)) : text;
    return typeof filled === 'string' ? filled : text;
  });
  if (isSameData(toJson(inPlace), made)) return inPlace;
  const { path, absolutePath } = resource.file;
  const [document] = parseYaml({
    path: `${path} (filled in)`,
    absolutePath,
    text: JSON.stringify(made, undefined, 2),
  }).documents;
  return document?.kind === 'map' ? document : undefined;
}
