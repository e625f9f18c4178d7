/** The part of Kubernetes' JSONPath that bindings use: keys, indexes, slices, `*` and filters on a text. */
import { own } from '../../tekton/value.ts';
import type { Json } from '../../yaml/nodes.ts';
import { isObject, valueAt } from '../json.ts';

type Step =
  | { readonly key: string }
  | { readonly from: number; readonly to: number | undefined; readonly isIndex: boolean }
  | { readonly path: string; readonly text: string; readonly isEqual: boolean };

/** Nothing is `unmodelled`, a form that Kubernetes may well take. */
export type Path = readonly Step[] | 'malformed' | undefined;

const KEY = /^\.((?:\\.|[^\s.,[\]$@{}\\])+)/;
const QUOTED_KEY = /^\['([^',\]]*)'\]/;
const RANGE = /^\[(?:\*|(-?\d+)|(-?\d*):(-?\d*))\]/;
const FILTER = /^\[\?\(@\.([\w.-]+) *([=!])= *(?:"([^"\\]*)"|'([^'\\]*)') *\)\]/;

export function parsePath(text: string): Path {
  const steps: Step[] = [];
  let rest = text.replace(/^\{(.*)\}$/s, '$1').replace(/^\.?/, '.');
  while (rest !== '') {
    const [key, quoted, range, filter] = [KEY, QUOTED_KEY, RANGE, FILTER].map((form) => form.exec(rest));
    const found = key ?? quoted ?? range ?? filter;
    if (!found || key?.[1] === '*') return /^\["|^\[[^\]]*$|^\[[a-z]\w*\]/i.test(rest) ? 'malformed' : undefined;
    rest = rest.slice(found[0].length);
    // A dot within quotes still parts two keys, unless it has a backslash.
    if (quoted) rest = `.${quoted[1]}${rest}`;
    else if (key) steps.push({ key: (key[1] ?? '').replaceAll('\\', '') });
    else if (range)
      steps.push({
        from: Number(range[1] ?? range[2] ?? 0),
        to: range[3] ? Number(range[3]) : undefined,
        isIndex: range[1] !== undefined,
      });
    else steps.push({ path: found[1] ?? '', text: found[3] ?? found[4] ?? '', isEqual: found[2] === '=' });
  }
  return steps;
}

/** The keys that a path starts with. */
export function leadingKeys(path: Path): string[] {
  const steps = typeof path === 'object' ? path : [];
  const end = steps.findIndex((step) => !('key' in step));
  return steps.slice(0, end === -1 ? undefined : end).flatMap((step) => ('key' in step ? step.key : []));
}

function itemsPicked(list: readonly Json[], step: Exclude<Step, { key: string }>): Json[] | undefined {
  if ('path' in step) {
    const texts = list.map((item) => valueAt(item, step.path));
    return texts.every((text) => typeof text === 'string')
      ? list.filter((_, at) => (texts[at] === step.text) === step.isEqual)
      : undefined;
  }
  const within = (index: number): number => (index < 0 ? list.length + index : index);
  const from = within(step.from);
  const to = step.isIndex ? from + 1 : within(step.to ?? list.length);
  return from === to || (from >= 0 && from < to && to <= list.length) ? list.slice(from, to) : undefined;
}

/** Nothing where the path is not in the value. */
export function valuesOnPath(root: Json, steps: readonly Step[]): Json[] | undefined {
  let values = [root];
  for (const step of steps) {
    if (values.length === 0) break;
    if ('key' in step) {
      values = values
        .map((value) => (isObject(value) ? own(value, step.key) : undefined))
        .filter((value) => value !== undefined);
      if (values.length === 0) return undefined;
      continue;
    }
    const picked = values
      .filter((value) => value !== null)
      .map((value) => (Array.isArray(value) ? itemsPicked(value, step) : undefined));
    if (picked.includes(undefined)) return undefined;
    values = picked.flatMap((items) => items ?? []);
  }
  return values;
}
