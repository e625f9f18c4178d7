import { expandDefaults } from '../../engine/bindings.ts';
import type { Value } from '../../tekton/value.ts';
import { scalarsOf } from '../../tekton/written-value.ts';
import type { Problem, Rule } from '../rule.ts';
import { failure, within } from './consequences.ts';
import { isJudged } from './judged.ts';
import { pipelineSettings } from './settings.ts';

const HELP = 'a default may refer to other params, but not in a circle';

export const rule: Rule = {
  id: 'wiring/param-default',
  level: 'error',
  summary: "The default of a pipeline's param refers to itself, or to no param",
  *check(context): Iterable<Problem> {
    const settings = pipelineSettings(context).filter(
      ({ plan }) =>
        plan.spec.params.some(
          (param) => param.default && scalarsOf(param.default).some(({ text }) => text.includes('$(params')),
        ) && isJudged(context, plan.owner),
    );
    // By param. A Pipeline comes before its runs, so a run that is sure to fail replaces the warning.
    const reports = new Map<object, Problem>();
    for (const setting of settings) {
      const { plan, parent } = setting;
      const given = plan.runResource?.spec.params ?? parent?.task.source.params;
      const fault = expandDefaults(plan, new Map<string, Value>(given?.map(({ name }) => [name, ''])));
      if (fault?.place === undefined) continue;
      const cause = { message: fault.message, place: fault.place, help: HELP };
      reports.set(
        fault.place,
        given === undefined
          ? within(setting, { ...cause, message: `a run that relies on it fails: ${cause.message}`, atMost: 'warning' })
          : failure({ ...setting, resource: plan.runResource ?? plan.owner }, 'start', cause),
      );
    }
    yield* reports.values();
  },
};
