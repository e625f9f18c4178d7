import { expandDefaults } from '../../engine/bindings.ts';
import { since, has } from '../../tekton/differences.ts';
import type { Value } from '../../tekton/value.ts';
import { scalarsOf } from '../../tekton/written-value.ts';
import type { Problem, Rule } from '../rule.ts';
import { pipelineSites } from './call-sites.ts';
import { canCheckWiring } from './checkable.ts';
import { failureProblem, problemAt } from './consequences.ts';

const HELP = 'a default may refer to other params, but not in a circle';

export const rule: Rule = {
  id: 'wiring/param-default',
  level: 'error',
  summary: "The default of a pipeline's param refers to itself, or to no param",
  *check(context): Iterable<Problem> {
    const sites = pipelineSites(context).filter(
      ({ plan }) =>
        plan.spec.params.some(
          (param) => param.default && scalarsOf(param.default).some(({ text }) => text.includes('$(')),
        ) && canCheckWiring(context, plan.owner),
    );
    // One problem for each param. A Pipeline comes before its runs, so a run that is sure to fail replaces the warning.
    const problems = new Map<object, Problem>();
    for (const site of sites) {
      const { plan, parent } = site;
      const given = plan.runResource?.spec.params ?? parent?.task.source.params;
      const abort = expandDefaults(plan, new Map<string, Value>(given?.map(({ name }) => [name, ''])));
      if (abort?.place === undefined) continue;
      const from = has(plan.tekton, 'defaults-hold-other-variables')
        ? ` (from Tekton ${since('defaults-read-params')} on)`
        : '';
      const cause = { message: abort.message + from, place: abort.place, help: HELP };
      problems.set(
        abort.place,
        given === undefined
          ? problemAt(site, { ...cause, message: `a run that relies on it fails: ${cause.message}`, atMost: 'warning' })
          : failureProblem({ ...site, resource: plan.runResource ?? plan.owner }, 'start', cause),
      );
    }
    yield* problems.values();
  },
};
