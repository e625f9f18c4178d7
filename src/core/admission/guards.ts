/** Checks the `when` expressions of a pipeline task or a step. */
import { evaluateCel } from '../tekton/cel.ts';
import type { Guard } from '../tekton/model.ts';
import { textField } from '../yaml/nodes.ts';
import { rejectConflicts, requireChoice, requireOneOf, subjectOf } from './constraints.ts';
import { gateFields } from './features.ts';
import { lacks } from './presence.ts';
import { reject, type Review } from './review.ts';
import { withoutChains } from './variables.ts';

const PROPOSED_OPERATORS = ['In', 'NotIn'];

function checkCel(review: Review, { node, cel }: Guard): void {
  gateFields(review, node, { cel: 'enable-cel-in-whenexpression' });
  rejectConflicts(review, subjectOf('guard', node), 'cel', ['input', 'operator', 'values'], 'make them two guards');
  const text = cel && withoutChains(cel);
  const outcome = text === undefined || evaluateCel(text);
  if (cel === undefined || typeof outcome === 'boolean' || outcome.kind !== 'compile-error') return;
  const hasBareReference = text?.replace(/'[^']*'|"[^"]*"/g, '').includes('$(') === true;
  reject(review, 'invalid-cel', cel, `this CEL does not compile: ${outcome.message}`, {
    help: hasBareReference ? "it is compiled before references are replaced, so quote each: '$(params.x)'" : undefined,
  });
}

export function checkGuards(review: Review, guards: readonly Guard[]): void {
  for (const guard of guards) {
    const { node } = guard;
    if (guard.cel !== undefined) {
      checkCel(review, guard);
      continue;
    }
    const subject = subjectOf('guard', node);
    if (!PROPOSED_OPERATORS.includes(textField(node, 'operator') ?? ''))
      requireChoice(review, node, 'operator', ['in', 'notin']);
    if (lacks(node, 'operator') && lacks(node, 'values'))
      reject(review, 'missing-field', subject.place, 'this guard needs "operator" and "values", or else "cel"');
    else for (const key of ['operator', 'values']) requireOneOf(review, subject, [key]);
  }
}
