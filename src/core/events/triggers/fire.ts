/** What a request makes each trigger create: interceptors, then bindings, then the template. */
import { admissionProblems } from '../../admission/admission-problems.ts';
import type { PlanContext } from '../../engine/make-plan.ts';
import { readResource } from '../../tekton/read-resource.ts';
import { quote, shortList } from '../../text/wording.ts';
import type { MapNode } from '../../yaml/nodes.ts';
import { type EventRun, planOfRun } from '../event-run.ts';
import type { Decision, RepositoryEvent } from '../event.ts';
import { rejectionsOf } from './admission.ts';
import { expressionsIn, lookUp, type Request, SOME_UUID } from './binding-values.ts';
import { breaksJson, filledResource, paramsUsedIn } from './fill-template.ts';
import type { TriggersIndex } from './index.ts';
import { throughInterceptors } from './interceptors.ts';
import { type Route, routesIn } from './listeners.ts';
import type { BoundParam, Template, Trigger } from './trigger.ts';

export interface Firing extends Decision {
  readonly created: readonly MapNode[];
  readonly notes: readonly string[];
}

export function duplicateParams({ params }: Trigger): [later: BoundParam, earlier: BoundParam][] {
  return params.flatMap((param): [BoundParam, BoundParam][] => {
    const earlier = params.find(({ name }) => name.text === param.name.text);
    return earlier === undefined || earlier.binding === param.binding ? [] : [[param, earlier]];
  });
}

interface Values {
  readonly values: Map<string, string>;
  /** The params whose values are not known. */
  readonly open: Set<string>;
}

/** A path that is not in the request gives the template's default, and fails the trigger if there is none. */
export function valuesFor({ params }: Trigger, template: Template, request: Request): Values | Decision {
  const values = new Map(
    [...template.params].flatMap(([name, param]) => (param.default ? [[name, param.default.text] as const] : [])),
  );
  const open = new Set<string>();
  for (const { name, value } of params) {
    let text = value?.text ?? '';
    for (const expression of expressionsIn(text).toReversed()) {
      const found = lookUp(expression, request);
      const piece =
        found === 'missing' ? template.params.get(name.text)?.default?.text : found === 'unknown' ? '' : found.text;
      if (piece === undefined)
        return {
          matched: false,
          because: `${expression.text} is not in the request, and ${quote(name.text)} has no default`,
          place: value,
        };
      if (found === 'unknown') open.add(name.text);
      text = text.slice(0, expression.start) + piece + text.slice(expression.start + expression.text.length);
    }
    if (open.has(name.text)) values.delete(name.text);
    else values.set(name.text, text);
  }
  return { values, open };
}

export function fire({ listener, before, trigger }: Route, event: RepositoryEvent): Firing {
  const nothing = (decision: Decision): Firing => ({ ...decision, created: [], notes: [] });
  const [rejection] = [listener, trigger.holder].flatMap(rejectionsOf);
  if (rejection !== undefined) return nothing({ matched: false, because: rejection.message, place: rejection.place });
  const start = { request: { body: event.body, header: event.headers, extensions: {} }, notes: [] };
  const { request, decision, notes } = throughInterceptors([...before, ...trigger.interceptors], start, event);
  if (decision?.matched === false) return nothing(decision);
  const { template, unfound, areBindingsKnown } = trigger;
  const [[twice] = []] = duplicateParams(trigger);
  if (twice !== undefined)
    return nothing({ matched: false, because: `two bindings give ${quote(twice.name.text)}`, place: twice.name });
  if (template === undefined || !areBindingsKnown) {
    const [first] = unfound;
    const because = first
      ? `no file defines the ${first.kind} ${quote(first.name.text)}`
      : 'its template or one of its bindings is in doubt';
    return nothing({ matched: null, because, place: first?.name });
  }
  const given = valuesFor(trigger, template, request);
  if ('matched' in given) return nothing(given);
  const { values, open } = given;
  const filled = template.resources.map((resource) => filledResource(resource, values, template, SOME_UUID));
  // Resources are created in order, until one fails.
  const brokenAt = filled.indexOf(undefined);
  const created = filled.slice(0, brokenAt === -1 ? undefined : brokenAt).filter((resource) => resource !== undefined);
  const broken = template.resources[brokenAt];
  if (broken !== undefined) {
    const [name = 'a param'] = [...values].find((value) => breaksJson(broken, new Map([value]), template)) ?? [];
    const place = trigger.params.find((param) => param.name.text === name)?.value ?? template.params.get(name)?.default;
    return {
      matched: false,
      because: `the value of ${quote(name)} breaks the template's JSON`,
      place,
      created,
      notes: [],
    };
  }
  const used = [...new Set(template.resources.flatMap((resource) => [...paramsUsedIn(resource)]))].filter(
    (name) => !values.has(name),
  );
  const [unknown, unbound] = [used.filter((name) => open.has(name)), used.filter((name) => !open.has(name))];
  return {
    ...(decision ?? {
      matched: true,
      because:
        before.length + trigger.interceptors.length > 0
          ? 'its interceptors let the request through'
          : 'it takes every request',
    }),
    created,
    notes: [
      ...new Set(notes),
      ...(unknown.length > 0
        ? [`the value of ${shortList(unknown)} is not known, so $(tt.params.…) stands for it`]
        : []),
      ...(unbound.length > 0
        ? [`nothing gives ${shortList(unbound)}, so the text $(tt.params.…) goes into the run`]
        : []),
    ],
  };
}

/** One entry for each run that a trigger creates, or one for a trigger that creates none. They have the trigger's name. */
export function fireTriggers(index: TriggersIndex, event: RepositoryEvent, context: PlanContext): EventRun[] {
  return routesIn(index).flatMap((route): EventRun[] => {
    const { created, notes, ...decision } = fire(route, event);
    const head = { name: route.trigger.name, file: route.trigger.node.file, ...decision, notes };
    const runs = created.flatMap((node) => readResource(node, false) ?? []).filter(({ kind }) => kind.endsWith('Run'));
    if (decision.matched === false || runs.length === 0) return [head];
    return runs.map((run) => {
      const rejection = admissionProblems(run, context).find(({ rejected }) => rejected);
      if (rejection !== undefined)
        return { ...head, matched: false, because: rejection.message, place: rejection.place };
      const planned = planOfRun(run, context);
      return { ...head, plan: planned.plan, notes: [...notes, ...planned.notes] };
    });
  });
}
