/** Decides a run by `on-event`, `on-target-branch`, `on-label` and the two lists of paths. */
import type { Resource } from '../../tekton/model.ts';
import { quote, quotedList } from '../../text/wording.ts';
import type { Decision, RepositoryEvent } from '../event.ts';
import { type Glob, parseGlob } from '../glob.ts';
import { type Annotation, annotationsOf, FILTERS, itemsOf, type ListItem } from './annotations.ts';

/** Pipelines-as-Code gives up on the whole event, so that no run starts. */
export interface Stoppage extends Decision {
  readonly stopsAll: true;
}

type Test = (items: readonly string[], event: RepositoryEvent) => Omit<Decision, 'place'>;

function fullName(branch: string): string {
  return /^refs\/(?:heads|tags)\//.test(branch) ? branch : `refs/heads/${branch}`;
}

/** Paths are compared in the same way as branches. */
function globFor(pattern: string): Glob | string {
  return parseGlob(fullName(pattern));
}

export function matchesName(pattern: string, name: string): boolean {
  const glob = globFor(pattern);
  return pattern !== '' && (pattern === name || (typeof glob !== 'string' && glob.matches(fullName(name))));
}

function firstMatch(patterns: readonly string[], paths: readonly string[]): string | undefined {
  for (const pattern of patterns.filter(Boolean)) {
    const glob = globFor(pattern);
    const path = paths.find((each) => each === pattern || (typeof glob !== 'string' && glob.matches(fullName(each))));
    if (path !== undefined) return `${path} matches ${pattern}`;
  }
  return undefined;
}

const NEEDS_FILES = { matched: null, because: 'it depends on the changed files: give --changed' };

const TESTS: Readonly<Record<(typeof FILTERS)[number], Test>> = {
  'on-event': (items, { type = '' }) => {
    const matched = items.includes(type) || (type === 'incoming' && items.includes('push'));
    return {
      matched,
      because: matched ? `it is for ${type}` : `it is for ${items.join(', ')}, and the event is ${type}`,
    };
  },
  'on-target-branch': (items, { branch }) => {
    if (branch === undefined) return { matched: null, because: 'it depends on the target branch: give --branch' };
    const pattern = items.find((item) => matchesName(item, branch));
    const name = branch.replace(/^refs\/heads\//, '');
    return pattern === undefined
      ? { matched: false, because: `${name} matches none of its branches, ${items.join(', ')}` }
      : { matched: true, because: pattern === name ? `for ${name}` : `${name} matches ${pattern}` };
  },
  'on-path-change': (items, { changed }) => {
    if (changed === undefined) return NEEDS_FILES;
    const match = firstMatch(items, changed.all);
    return { matched: match !== undefined, because: match ?? `no changed file matches ${items.join(', ')}` };
  },
  'on-label': (items, { labels = [] }) => {
    const label = items.find((item) => item !== '' && labels.includes(item));
    return {
      matched: label !== undefined,
      because:
        label === undefined ? `it needs the label ${quotedList(items, 'or')}` : `the label ${quote(label)} is set`,
    };
  },
  'on-path-change-ignore': (items, { changed }) => {
    if (changed === undefined) return NEEDS_FILES;
    const match = firstMatch(items, changed.all);
    return {
      matched: match === undefined,
      because:
        match === undefined
          ? 'no changed file is ignored'
          : `${match} of on-path-change-ignore, and one such file is enough`,
    };
  },
};

/** The first item that is no glob, in a list of branches or paths. */
export function badGlobAmong(
  { name }: Annotation,
  items: readonly ListItem[],
): (ListItem & { why: string }) | undefined {
  const globs = name === 'on-target-branch' || name.startsWith('on-path') ? items : [];
  return globs.flatMap((item) => {
    const why = globFor(item.text);
    return typeof why === 'string' ? { ...item, why } : [];
  })[0];
}

function decideOne(run: Resource, annotation: Annotation, test: Test, event: RepositoryEvent): Decision | Stoppage {
  const items = itemsOf(annotation);
  const stopping = { matched: false, stopsAll: true, place: annotation.value } as const;
  const subject = `the ${annotation.name} of ${quote(run.name)}`;
  if (typeof items === 'string') return { ...stopping, because: `${subject} is malformed: ${items}` };
  const bad = badGlobAmong(annotation, items);
  if (bad !== undefined) return { ...stopping, because: `${subject} has a broken glob: ${bad.why}` };
  return {
    ...test(
      items.map(({ text }) => text),
      event,
    ),
    place: annotation.value,
  };
}

export function decideByFilters(run: Resource, event: RepositoryEvent): Decision | Stoppage {
  const annotations = annotationsOf(run);
  if (event.isLabelOnly === true && !annotations.has('on-label'))
    return { matched: false, because: 'a label was added, and it has no on-label' };
  const decisions: Decision[] = [];
  const lacking = FILTERS.slice(0, 2).filter((name) => !annotations.get(name)?.value.text);
  for (const name of lacking.length > 0 ? FILTERS.slice(0, 2) : FILTERS) {
    const annotation = annotations.get(name);
    const decision = annotation && decideOne(run, annotation, TESTS[name], event);
    if (decision?.matched === false) return decision;
    if (decision !== undefined) decisions.push(decision);
  }
  if (lacking.length > 0) return { matched: false, because: `it has no ${lacking.join(' and no ')}` };
  return (
    decisions.find(({ matched }) => matched === null) ?? {
      matched: true,
      because: decisions
        .map(({ because }) => because)
        .join('; ')
        .replace('; for ', ' on '),
    }
  );
}
