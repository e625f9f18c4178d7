/** The findings that are about one pipeline, with witnesses that hold for its plan. */
import { outcomeOf } from '../engine/outcome.ts';
import { type Plan, plansWithin } from '../engine/plan.ts';
import type { Scenario } from '../engine/scenario.ts';
import { simulate } from '../engine/simulate.ts';
import type { Snapshot } from '../resolve/contents.ts';
import { type CheckSettings, checkSnapshot } from '../rules/check.ts';
import type { Finding, Witness } from '../rules/rule.ts';
import type { Resource } from '../tekton/model.ts';
import { own } from '../tekton/value.ts';
import { contains } from '../text/span.ts';

export interface PipelineFinding extends Pick<
  Finding,
  'rule' | 'severity' | 'message' | 'place' | 'label' | 'related' | 'help' | 'task'
> {
  readonly witness: Scenario | undefined;
}

const SEVERITIES = ['error', 'warning', 'info'];

function resourcesOf(root: Plan): Set<Resource> {
  return new Set(
    [...plansWithin(root)].flatMap(({ owner, runResource, tasks }) => [
      owner,
      ...(runResource ? [runResource] : []),
      ...tasks.flatMap((task) => task.definedIn ?? []),
    ]),
  );
}

function endingOf(plan: Plan, scenario: Scenario): string {
  const { reason, tasks } = outcomeOf(simulate(plan, scenario).state);
  return JSON.stringify([reason, Object.values(tasks).map(({ state, skipReason }) => [state, skipReason])]);
}

/** A witness for the bare Pipeline counts on defaults that a PipelineRun may replace, so they are spelt out. */
function witnessFor(plan: Plan, witness: Witness | undefined): Scenario | undefined {
  if (witness === undefined || witness.plan.spec !== plan.spec) return undefined;
  if (witness.plan.runResource === plan.runResource) return witness.scenario;
  const defaults = witness.plan.params.flatMap(({ name, default: value }) =>
    value === undefined || own(plan.run?.params, name) === undefined ? [] : [[name, value] as const],
  );
  const scenario = { ...witness.scenario, params: { ...Object.fromEntries(defaults), ...witness.scenario.params } };
  return endingOf(plan, scenario) === endingOf(witness.plan, witness.scenario) ? scenario : undefined;
}

/** The gravest come first, and of those the ones that can be shown. */
export function pipelineFindings(plan: Plan, snapshot: Snapshot, settings: CheckSettings): PipelineFinding[] {
  const used = resourcesOf(plan);
  const resources = snapshot.resources.filter((resource) => used.has(resource));
  return checkSnapshot({ ...snapshot, resources }, settings)
    .filter(({ place }) => resources.some(({ node }) => contains(node, place)))
    .map(({ rule, severity, message, place, label, related, help, task, witness }) => ({
      rule,
      severity,
      message,
      place,
      label,
      related,
      help,
      task,
      witness: witnessFor(plan, witness),
    }))
    .sort(
      (a, b) =>
        SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) || Number(!a.witness) - Number(!b.witness),
    );
}
