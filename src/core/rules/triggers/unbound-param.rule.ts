import type { Trigger } from '../../events/triggers/trigger.ts';
import { closest } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { scalarField, type ScalarNode } from '../../yaml/nodes.ts';
import type { Label, Problem, Rule } from '../rule.ts';
import { triggersOf, unboundParams, undeclaredParams } from './triggers.ts';

function nearlyGiven(trigger: Trigger, name: string, isSame: (given: string) => boolean): Label[] {
  const given = undeclaredParams(trigger).map((param) => param.name);
  const near = closest(name, given.map(({ text }) => text).filter(isSame));
  return given.filter(({ text }) => text === near).map((place) => ({ place, label: `did you mean ${quote(name)}?` }));
}

function lettersOf(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d]/g, '');
}

function problemsOf(trigger: Trigger): Problem[] {
  const place = scalarField(trigger.node, 'name') ?? scalarField(trigger.holder.metadata, 'name') ?? trigger.node;
  const declaredAt = (name: ScalarNode): Label => ({ place: name, label: 'the template declares it here' });
  const unbound = unboundParams(trigger).map((name): Problem => ({
    message: `the text $(tt.params.${name.text}) goes into what ${quote(trigger.name)} creates: no binding gives that param, and it has no default`,
    place,
    related: [declaredAt(name), ...nearlyGiven(trigger, name.text, () => true)],
    help: 'give it in a binding, or give it a default; names are compared exactly',
  }));
  const declared = trigger.areBindingsKnown ? [...(trigger.template?.params ?? [])] : [];
  const leftAtDefault = declared.flatMap(([name, param]): Problem[] => {
    const isOpen = param.default !== undefined && !trigger.params.some((each) => each.name.text === name);
    const near = isOpen ? nearlyGiven(trigger, name, (given) => lettersOf(given) === lettersOf(name)) : [];
    const message = `${quote(name)} keeps its default in ${quote(trigger.name)}: the binding spells its name in another way`;
    return near.length === 0 ? [] : [{ message, place, related: [declaredAt(param.name), ...near] }];
  });
  return [...unbound, ...leftAtDefault];
}

export const rule: Rule = {
  id: 'triggers/unbound-param',
  level: 'warning',
  summary: "No binding gives a template's param",
  scope: 'project',
  check: (project) => triggersOf(project).flatMap(problemsOf),
};
