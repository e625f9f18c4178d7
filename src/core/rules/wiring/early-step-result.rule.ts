import { FIXED_BEFORE_STEPS } from '../../tekton/reference-fields.ts';
import { placeOf } from '../../tekton/template.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { callsIn } from './calls.ts';
import { failureProblem } from './consequences.ts';
import { fieldsIn } from './fields.ts';

const STEP_RESULT = /\$\(steps\.[\w-]+\.results\.[\w.-]+(?:\[\d+\])?\)/;

export const rule: Rule = {
  id: 'wiring/early-step-result',
  level: 'error',
  summary: "A step's result is passed to a StepAction that uses it where it cannot be replaced",
  *check(context): Iterable<Problem> {
    for (const { kind, site, params, spec, caller, callee } of callsIn(context)) {
      for (const { name, value } of kind === 'step' ? params : []) {
        if (value.type !== 'string' || !STEP_RESULT.test(value.node.text)) continue;
        const [use] = fieldsIn(spec.node).flatMap(({ path, template }) =>
          template.references
            .filter(({ target }) => FIXED_BEFORE_STEPS.test(path) && target.kind === 'param' && target.name === name)
            .map((reference) => ({ path, place: placeOf(template, reference) })),
        );
        if (use === undefined) continue;
        yield failureProblem(site, 'launch', {
          message: `${caller} passes a step's result as ${quote(name)}, and ${callee} puts that in its ${quote(use.path)}`,
          place: value.node,
          related: [{ place: use.place, label: 'filled in before any step runs' }],
          help: 'have the StepAction take the param through "env", "command" or "args"',
        });
      }
    }
  },
};
