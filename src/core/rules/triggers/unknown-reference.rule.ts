import { triggersIndexOf } from '../../events/triggers/index.ts';
import { BUILT_IN_NAMES, builtInOf } from '../../events/triggers/interceptors.ts';
import { routesOf } from '../../events/triggers/listeners.ts';
import type { TriggersResource } from '../../events/triggers/resources.ts';
import type { Unfound } from '../../events/triggers/trigger.ts';
import { isVariable } from '../../resolve/address.ts';
import { closest } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { scalarsIn } from '../../yaml/nodes.ts';
import type { Problem, ProjectContext, Rule } from '../rule.ts';
import { interceptorsIn, triggersOf } from './triggers.ts';

/** The webhook would take the reference either way, so a missing or wrong `kind` shows only now. */
const OTHER_KIND: Partial<Record<Unfound['kind'], Unfound['kind']>> = {
  TriggerBinding: 'ClusterTriggerBinding',
  ClusterTriggerBinding: 'TriggerBinding',
};

function unfoundIn(project: ProjectContext): Unfound[] {
  const index = triggersIndexOf(project);
  const listeners = index.all.filter((each) => each.kind === 'EventListener' && !index.isPatched(each));
  const interceptors = interceptorsIn(project).flatMap((interceptor) => {
    const { kind, name } = interceptor;
    const isKnown = name === undefined || builtInOf(interceptor) !== undefined || isVariable(name.text);
    return isKnown || index.all.some((each) => each.kind === kind && each.name === name.text) ? [] : { kind, name };
  });
  return [
    ...triggersOf(project).flatMap(({ unfound }) => unfound),
    ...listeners.flatMap((each) => routesOf(each, index).unfound),
    ...interceptors,
  ];
}

function refersTo({ kind, spec }: TriggersResource, name: string): boolean {
  return (kind === 'Trigger' || kind === 'EventListener') && scalarsIn(spec).some(({ text }) => text === name);
}

export const rule: Rule = {
  id: 'triggers/unknown-reference',
  level: 'warning',
  summary: 'No file defines a binding, template, Trigger or interceptor that is referred to',
  scope: 'project',
  *check(project): Iterable<Problem> {
    const { all } = triggersIndexOf(project);
    const unfound = unfoundIn(project);
    const namesOf = (kind: Unfound['kind'] | undefined): string[] =>
      all.filter((each) => each.kind === kind).map(({ name }) => name);
    for (const { kind, name } of unfound) {
      const near = closest(name.text, [...namesOf(kind), ...(kind === 'ClusterInterceptor' ? BUILT_IN_NAMES : [])]);
      const hasOtherKind = namesOf(OTHER_KIND[kind]).includes(name.text);
      // A similar name is a sign of a slip only if nothing else refers to it. Otherwise it is a sibling.
      const isSlip = near !== undefined && (BUILT_IN_NAMES.includes(near) || !all.some((each) => refersTo(each, near)));
      yield {
        message: `the trigger does nothing unless the cluster has the ${kind} ${quote(name.text)}, which no file defines`,
        place: name,
        help: hasOtherKind
          ? `there is a ${OTHER_KIND[kind]} of that name: set "kind"`
          : near && `did you mean ${quote(near)}?`,
        atMost: hasOtherKind || isSlip ? undefined : 'info',
      };
    }
  },
};
