import type { Argument } from '../../engine/call-checks.ts';
import { isFixed } from '../../engine/value-types.ts';
import type { Param, ParamDeclaration } from '../../tekton/model.ts';
import { soleReference, templateOf } from '../../tekton/template.ts';
import { scalarsOf } from '../../tekton/written-value.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote, quotedList } from '../../text/wording.ts';
import { isTemplated } from '../../yaml/templates.ts';
import type { Problem, Rule } from '../rule.ts';
import { argumentsOf } from './arguments.ts';
import { type Call, callsIn } from './calls.ts';
import { failureProblem, problemAt } from './consequences.ts';

function allowedBy(declared: ParamDeclaration | undefined): string[] {
  const values = declared?.enum.map(({ text }) => text) ?? [];
  return values.some(isTemplated) ? [] : values;
}

function* valuesOutside(call: Call, { param, declared, inMatrix }: Argument): Iterable<Problem> {
  const allowed = allowedBy(declared);
  if (allowed.length === 0 || (param.value.type !== 'string' && !inMatrix)) return;
  for (const scalar of scalarsOf(param.value)) {
    // Tekton lets the empty string through any enum.
    if (scalar.text === '' || !isFixed(scalar.text) || allowed.includes(scalar.text)) continue;
    const cause = {
      message: `${call.caller} passes ${quote(scalar.text)} as ${quote(param.name)}, which is not in the enum of ${call.callee}`,
      place: scalar,
      related: [{ place: declared.nameNode, label: `takes ${quotedList(allowed, 'or')}` }],
      help: suggestion(scalar.text, allowed),
    };
    if (call.kind !== 'step') yield failureProblem(call.site, 'launch', cause);
    else
      yield problemAt(call.site, {
        ...cause,
        message: `an unexpected value gets through: ${cause.message}`,
        atMost: 'warning',
      });
  }
}

/** The name of the only param that a value mentions. */
function onlyParamIn({ value }: Param): string | undefined {
  const references = value.type === 'string' ? templateOf(value.node).references : [];
  const names = references.flatMap(({ target }) => (target.kind === 'param' ? [target.name] : []));
  return names.length === 1 ? names[0] : undefined;
}

/**
 * A pipeline's param that is passed to a param with an enum must have an enum that is a subset of it. Tekton stops
 * checking this for a task at the first param that is passed to one with no enum. After that, only the value that a run
 * passes counts.
 */
function* enumsTooWide(call: Call): Iterable<Problem> {
  let isEnforced = call.kind === 'task';
  for (const param of call.params) {
    const name = onlyParamIn(param);
    if (name === undefined) continue;
    const declared = call.spec.params.find((each) => each.name === param.name);
    const source = call.site.plan?.spec.params.find((each) => each.name === name);
    const allowed = allowedBy(declared);
    if (declared === undefined || source?.type !== 'string' || allowed.length === 0) {
      isEnforced = false;
      continue;
    }
    const isOpen = source.enum.length === 0;
    const known = isOpen && source.default ? scalarsOf(source.default).map(({ text }) => text) : allowedBy(source);
    const outside = known.filter(
      (value) => !allowed.includes(value) && (isEnforced || (value !== '' && isFixed(value))),
    );
    const lacksEnum = isOpen && isEnforced;
    const isWhole = param.value.type === 'string' && soleReference(templateOf(param.value.node)) !== undefined;
    if (!lacksEnum && (outside.length === 0 || !(isEnforced || isWhole))) continue;
    const mismatch = lacksEnum ? 'has no enum' : `can be ${quotedList(outside, 'or')}`;
    const cause = {
      message: `${quote(name)} ${mismatch}, and ${call.caller} passes it to a param that takes only ${quotedList(allowed, 'or')}`,
      place: param.value.node,
      related: [
        { place: source.nameNode, label: mismatch },
        { place: declared.nameNode, label: `takes ${quotedList(allowed, 'or')}` },
      ],
      help: `give ${quote(name)} an enum of some or all of those values`,
    };
    if (isEnforced) yield failureProblem(call.site, 'start', cause);
    else yield problemAt(call.site, { ...cause, message: `a run can fail: ${cause.message}`, atMost: 'warning' });
  }
}

export const rule: Rule = {
  id: 'wiring/enum',
  level: 'error',
  summary: "A value, or a pipeline's enum, is outside the enum of the param that it is passed to",
  *check(context): Iterable<Problem> {
    for (const call of callsIn(context)) {
      if (call.spec.params.every((declared) => declared.enum.length === 0)) continue;
      for (const argument of argumentsOf(call)) yield* valuesOutside(call, argument);
      if (call.kind === 'task' || call.kind === 'child') yield* enumsTooWide(call);
    }
  },
};
