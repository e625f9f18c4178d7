import { FIXED_BEFORE_STEPS } from '../../tekton/mention-fields.ts';
import { placeOf } from '../../tekton/template.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { callsIn } from './calls.ts';
import { failure } from './consequences.ts';
import { sitesIn } from './sites.ts';

const STEP_RESULT = /\$\(steps\.[\w-]+\.results\.[\w.-]+(?:\[\d+\])?\)/;

export const rule: Rule = {
  id: 'wiring/early-step-result',
  level: 'error',
  summary: "A step's result is passed to a StepAction that uses it where it cannot be replaced",
  *check(context): Iterable<Problem> {
    for (const { kind, setting, params, spec, caller, callee } of callsIn(context)) {
      for (const { name, value } of kind === 'step' ? params : []) {
        if (value.type !== 'string' || !STEP_RESULT.test(value.node.text)) continue;
        const [use] = sitesIn(spec.node).flatMap(({ field, template }) =>
          template.references
            .filter(({ target }) => FIXED_BEFORE_STEPS.test(field) && target.kind === 'param' && target.name === name)
            .map((reference) => ({ field, place: placeOf(template, reference) })),
        );
        if (use === undefined) continue;
        yield failure(setting, 'launch', {
          message: `${caller} passes a step's result as ${quote(name)}, and ${callee} puts that in its ${quote(use.field)}`,
          place: value.node,
          related: [{ place: use.place, label: 'filled in before any step runs' }],
          help: 'have the StepAction take the param through "env", "command" or "args"',
        });
      }
    }
  },
};
