import { type Argument, typeReceived } from '../../engine/call-checks.ts';
import { type KnownType, typeOnceReplaced } from '../../engine/value-types.ts';
import type { Param, ParamDeclaration } from '../../tekton/model.ts';
import { typeWithArticle, type ValueType } from '../../tekton/value.ts';
import { quote, quotedList } from '../../text/wording.ts';
import { isTemplated } from '../../yaml/templates.ts';
import type { Label, Problem, Rule } from '../rule.ts';
import { argumentsOf } from './arguments.ts';
import { type TaskSite, taskSites } from './call-sites.ts';
import { type Call, callsIn } from './calls.ts';
import { failureProblem, problemAt } from './consequences.ts';
import { namesOf } from './names.ts';
import { shapesAt } from './visible-params.ts';

function typeGiven({ kind, site }: Call, { value }: Param): KnownType | undefined {
  if (kind !== 'pipeline-run' && kind !== 'task-run') return typeOnceReplaced(shapesAt(site), value);
  // Nothing is replaced in a run's own values, but a TaskRun lets any reference pass for an array or object.
  const text = value.type === 'string' ? value.node.text : '';
  return isTemplated(text) || (kind === 'task-run' && text.includes('$('))
    ? undefined
    : { type: value.type, readsResult: false };
}

function sourceLabel({ source }: KnownType): Label[] {
  return source?.type === undefined ? [] : [{ place: source.place, label: `is ${typeWithArticle(source.type)}` }];
}

function helpForType(given: ValueType, wanted: ValueType): string {
  if (given === 'string' && wanted === 'array') return 'put the value in a list';
  if (wanted === 'string') return `pass one ${given === 'array' ? 'item' : 'key'}, or declare "type: ${given}"`;
  return `pass ${typeWithArticle(wanted)}`;
}

function keysGiven({ value }: Param, { source }: KnownType): readonly string[] | undefined {
  if (value.type === 'object') return value.entries.map(([key]) => key);
  return source !== undefined && source.keys.length > 0 ? source.keys : undefined;
}

/**
 * Tekton does not check the types of a step's params, but it does refuse a value whose default is of the other type.
 */
function isRefusedInStep(declared: ParamDeclaration, given: KnownType): boolean {
  return declared.default !== undefined && given.type !== 'object' && declared.type !== 'object';
}

function* missingKeys(call: Call, { param, declared }: Argument, given: KnownType): Iterable<Problem> {
  const keys = keysGiven(param, given);
  if (keys === undefined || keys.some(isTemplated)) return;
  const known = new Set([
    ...keys,
    ...(declared.default?.type === 'object' ? declared.default.entries : []).map(([key]) => key),
  ]);
  const missing = declared.properties.filter(({ name }) => !known.has(name));
  if (missing.length === 0) return;
  const cause = {
    message: `${call.caller} passes ${quote(param.name)} without ${quotedList(namesOf(missing), 'or')}, which ${call.callee} declares`,
    place: param.value.node,
    related: missing.map(({ nameNode }) => ({ place: nameNode, label: 'has no default' })),
    help: 'pass every key, or give the param a default for those that may be left out',
  };
  // An object param or result may hold more keys than it declares, so one that is passed whole may still have them.
  if (call.kind !== 'step' && given.source === undefined) yield failureProblem(call.site, call.checkedAt, cause);
  else yield problemAt(call.site, { ...cause, message: `a key has no value: ${cause.message}`, atMost: 'warning' });
}

function* mistyped(call: Call, argument: Argument): Iterable<Problem> {
  const { param, declared, inMatrix } = argument;
  const given = typeReceived(argument, (each) => typeGiven(call, each));
  if (given === undefined) return;
  if (given.type === declared.type) {
    if (given.type === 'object') yield* missingKeys(call, argument, given);
    return;
  }
  const passes = inMatrix ? `the matrix of ${call.caller} gives each run` : `${call.caller} passes`;
  const cause = {
    message: `${passes} ${typeWithArticle(given.type)} as ${quote(param.name)}, and ${call.callee} takes ${typeWithArticle(declared.type)}`,
    place: param.value.node,
    related: [...sourceLabel(given), { place: declared.nameNode, label: `takes ${typeWithArticle(declared.type)}` }],
    help: inMatrix ? 'move it to "params", or declare it a string' : helpForType(given.type, declared.type),
  };
  if (call.kind !== 'step' || isRefusedInStep(declared, given))
    yield failureProblem(call.site, given.readsResult ? 'launch' : call.checkedAt, cause);
  else
    yield problemAt(call.site, { ...cause, message: `the value may not arrive: ${cause.message}`, atMost: 'warning' });
}

function* mistypedInMatrix(site: TaskSite): Iterable<Problem> {
  const { matrix } = site.task.source;
  const parts = [
    ['array', 'axis', matrix?.params ?? []],
    ['string', 'included param', matrix?.include.flatMap(({ params }) => params) ?? []],
  ] as const;
  for (const [wanted, noun, params] of parts) {
    for (const { name, value } of params) {
      const given = typeOnceReplaced(shapesAt(site), value);
      if (given === undefined || given.type === wanted) continue;
      yield failureProblem(site, 'launch', {
        message: `the ${noun} ${quote(name)} of its matrix is ${typeWithArticle(given.type)}, and must be ${typeWithArticle(wanted)}`,
        place: value.node,
        related: sourceLabel(given),
        help: wanted === 'array' ? helpForType(given.type, wanted) : 'pass one item or key',
      });
    }
  }
}

export const rule: Rule = {
  id: 'wiring/param-type',
  level: 'error',
  summary: 'A param is given a value of another type, or an object without all its keys',
  *check(context): Iterable<Problem> {
    for (const call of callsIn(context)) for (const argument of argumentsOf(call)) yield* mistyped(call, argument);
    for (const site of taskSites(context)) if (site.task.matrix) yield* mistypedInMatrix(site);
  },
};
