/** The changes in which requests get through a trigger's interceptors. */
import type { Snapshot } from '../../resolve/contents.ts';
import { type CelNode, celNodesIn } from '../../tekton/cel.ts';
import { listOf, quote } from '../../text/wording.ts';
import { scalarsIn, toJson } from '../../yaml/nodes.ts';
import { parseEventCel } from '../cel.ts';
import type { Decision } from '../event.ts';
import { canonicalHeader, type JsonObject, withValue } from '../json.ts';
import { textsIn } from '../pac/expression.ts';
import { triggersIndexOf } from '../triggers/index.ts';
import { builtInOf, filterOf, overlaysOf, paramOf, throughInterceptors } from '../triggers/interceptors.ts';
import { type Route, routesIn } from '../triggers/listeners.ts';
import type { Interceptor } from '../triggers/trigger.ts';
import { changesAmong, combinations, type EventChange } from './event-change.ts';
import { samplesFor } from './samples.ts';

/** A path such as `body.ref` or `header.X-Github-Event`, and a value for it. */
type Fact = readonly [path: string, value: string | boolean];

function interceptorsOn(route: Route | undefined): Interceptor[] {
  return route === undefined ? [] : [...route.before, ...route.trigger.interceptors];
}

function pathOf(node: CelNode): string | undefined {
  if (node.op === 'id') return node.args === 'body' ? node.args : undefined;
  if (node.op === 'rcall' && node.args[0] === 'canonical')
    return `header.${canonicalHeader(node.args[2].flatMap(textsIn).join())}`;
  const outer = node.op === '.' ? pathOf(node.args[0]) : undefined;
  return outer && node.op === '.' ? `${outer}.${node.args[1]}` : undefined;
}

function factsIn(root: CelNode): Fact[] {
  const nodes = celNodesIn(root);
  const paths = [...new Set(nodes.flatMap((node) => pathOf(node) ?? []))];
  const ofHeaders = nodes.flatMap((node): Fact[] => {
    const [name, value] = node.op === 'rcall' && node.args[0] === 'match' ? node.args[2].flatMap(textsIn) : [];
    return name === undefined || value === undefined ? [] : [[`header.${canonicalHeader(name)}`, value]];
  });
  const ofFields = paths
    .filter((path) => path !== 'body' && !paths.some((other) => other.startsWith(`${path}.`)))
    .flatMap((path) => {
      const texts = samplesFor(root, (node) => pathOf(node) === path);
      return (texts.length > 0 ? texts : [true, false]).map((value): Fact => [path, value]);
    });
  return [...ofHeaders, ...ofFields];
}

function requestsToTry(interceptors: readonly Interceptor[]): Fact[][] {
  const facts = interceptors.flatMap((each): Fact[] => {
    const header = builtInOf(each)?.eventHeader;
    const root = parseEventCel(filterOf(each)?.text ?? 'true');
    return header === undefined
      ? root
        ? factsIn(root)
        : []
      : scalarsIn(paramOf(each, 'eventTypes')).map(({ text }) => [`header.${header}`, text]);
  });
  const byPath = [...new Set(facts.map(([path]) => path))].map((path) => {
    const values = facts.filter((fact) => fact[0] === path).map(([, value]) => value);
    return [...new Set([...values, ...(typeof values[0] === 'string' ? ['other'] : [])])].map((value): Fact => [
      path,
      value,
    ]);
  });
  return combinations(byPath);
}

/** Overlays read much more of a request than a sample has, so they count only where a filter reads what they add. */
function decide(route: Route | undefined, facts: readonly Fact[]): Decision {
  if (route === undefined) return { matched: false, because: 'the listener does not have the trigger' };
  const all = interceptorsOn(route);
  const readsOverlays = all.some((each) => filterOf(each)?.text.includes('extensions') === true);
  const filters = all.map((each) =>
    overlaysOf(each).length === 0
      ? each
      : { ...each, params: each.params.filter(({ key }) => key.text !== 'overlays') },
  );
  const under = (root: string): Fact[] =>
    facts.flatMap(([path, value]): Fact[] => (path.startsWith(root) ? [[path.slice(root.length), value]] : []));
  const body = under('body.').reduce<JsonObject>(
    (object, [path, value]) => withValue(object, path.split('.'), value),
    {},
  );
  const headers = Object.fromEntries(under('header.').map(([name, value]) => [name, String(value)]));
  const request = { body, header: headers, extensions: readsOverlays ? undefined : {} };
  const decision = throughInterceptors(filters, { request, notes: [] }, { headers, changed: { all: [] } }).decision ?? {
    matched: true,
    because: '',
  };
  // A sample that lacks a field says nothing about real requests.
  return decision.because.includes(' fails: ') ? { ...decision, matched: null } : decision;
}

function wordingOf(route: Route | undefined): string {
  return JSON.stringify(
    route &&
      interceptorsOn(route).map(({ name, params }) => [
        name?.text,
        params.filter(({ key }) => /^(?:filter|eventTypes)$/i.test(key.text)).map(({ value }) => toJson(value)),
      ]),
  );
}

export function triggerChanges(old: Snapshot, current: Snapshot): EventChange[] {
  const [earlier = [], later = []] = [old, current].map((snapshot) => routesIn(triggersIndexOf(snapshot)));
  const unpaired = new Set(earlier);
  const pairs = later.map((after): (Route | undefined)[] => {
    const namesakes = [...unpaired].filter(
      ({ listener, trigger }) => listener.name === after.listener.name && trigger.name === after.trigger.name,
    );
    const before = namesakes.find((each) => wordingOf(each) === wordingOf(after)) ?? namesakes[0];
    if (before !== undefined) unpaired.delete(before);
    return [before, after];
  });
  return [...pairs, ...[...unpaired].map((before) => [before, undefined])].flatMap(([before, after]) => {
    if (wordingOf(before) === wordingOf(after)) return [];
    const trials = requestsToTry([...interceptorsOn(after), ...interceptorsOn(before)]).map((facts) => ({
      example:
        facts.length === 0
          ? 'any request'
          : `a request in which ${listOf(facts.map(([path, value]) => `${path} is ${quote(value)}`))}`,
      before: decide(before, facts),
      after: decide(after, facts),
    }));
    return changesAmong((after ?? before)?.trigger.name ?? '', trials, true);
  });
}
