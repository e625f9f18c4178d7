import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { paramMismatch } from './arguments.ts';
import { callsIn } from './calls.ts';
import { failureProblem } from './consequences.ts';
import { namesOf } from './names.ts';

export const rule: Rule = {
  id: 'wiring/extra-step-param',
  level: 'error',
  summary: 'A step passes a param that its StepAction does not declare',
  *check(context): Iterable<Problem> {
    for (const call of callsIn(context).filter(({ kind }) => kind === 'step')) {
      const { extra, omitted } = paramMismatch(call);
      for (const { name, nameNode } of extra) {
        yield failureProblem(call.site, 'launch', {
          message: `${call.caller} passes ${quote(name)}, which ${call.callee} does not declare`,
          place: nameNode,
          related: call.definition && [{ place: call.definition.nameNode, label: 'defined here' }],
          help: suggestion(name, namesOf(omitted)) ?? 'remove it: unlike a Task, a StepAction takes no extra params',
        });
      }
    }
  },
};
