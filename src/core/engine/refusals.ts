/** The tasks whose TaskRuns Tekton fails before it makes a pod, so that they fail whatever their steps would do. */
import { refusalOf } from '../resolve/resolver-params.ts';
import { has } from '../tekton/differences.ts';
import type { FeatureFlags } from '../tekton/feature-flags.ts';
import type { Named } from '../tekton/model.ts';
import type { TektonVersion } from '../tekton/releases.ts';
import { own } from '../tekton/value.ts';
import { mapField, textField } from '../yaml/nodes.ts';
import { isTemplated } from '../yaml/templates.ts';
import type { Plan } from './plan.ts';
import type { Scenario, TaskScenario } from './scenario.ts';
import { chainOf, type TaskCall, taskCallsOf, workspacesOf } from './task-calls.ts';

export interface Refusal {
  readonly call: TaskCall;
  readonly reason: 'TaskRunValidationFailed' | 'TaskRunResolutionFailed';
  readonly message: string;
}

/** Whether the cluster's affinity assistant allows a TaskRun only one claim. Nothing, if its flags are not known. */
export function allowsOneClaim(flags: FeatureFlags, tekton: TektonVersion): boolean | undefined {
  if (flags === undefined) return undefined;
  if ((flags['coschedule'] ?? 'workspaces').toLowerCase() !== 'workspaces') return false;
  if (flags['disable-affinity-assistant']?.toLowerCase() !== 'true') return true;
  // Later releases ignore that flag, but a ConfigMap that has it may be from a cluster whose release was not given.
  return has(tekton, 'no-affinity-assistant-flag') ? undefined : false;
}

/** Two bindings that are sure to be different claims. Each template gives a claim of its own. */
export function twoClaimsAmong(bindings: readonly Named[]): [Named, Named] | undefined {
  const claims = bindings.flatMap((binding) => {
    const name = textField(mapField(binding.node, 'persistentVolumeClaim'), 'claimName');
    if (name) return { binding, name, isKnown: !name.includes('$(') && !isTemplated(name) };
    return mapField(binding.node, 'volumeClaimTemplate') ? { binding, name: undefined, isKnown: true } : [];
  });
  for (const a of claims) {
    const b = claims.find(({ binding, name, isKnown }) =>
      name === undefined || a.name === undefined ? binding !== a.binding : name !== a.name && isKnown && a.isKnown,
    );
    if (b !== undefined) return [a.binding, b.binding];
  }
  return undefined;
}

/** The run's bindings that one task gets. */
export function bindingsFor({ runResource }: Plan, call: TaskCall): Named[] {
  const volumes = new Set(workspacesOf(call).map(({ volume }) => volume));
  return runResource?.spec.workspaces.filter(({ name }) => volumes.has(name)) ?? [];
}

export function refusalsIn(plan: Plan, flags: FeatureFlags): Refusal[] {
  return taskCallsOf(plan).flatMap((call): Refusal[] => {
    if (call.task.kind !== 'task') return [];
    const fault = call.task.definition?.steps.map(({ ref }) => refusalOf(ref)).find(Boolean);
    if (fault !== undefined) return [{ call, reason: 'TaskRunResolutionFailed', message: fault.message }];
    return allowsOneClaim(flags, plan.tekton) === true && twoClaimsAmong(bindingsFor(plan, call))
      ? [{ call, reason: 'TaskRunValidationFailed', message: 'more than one PersistentVolumeClaim is bound' }]
      : [];
  });
}

function withFailure<Within extends Pick<Scenario, 'tasks'>>(
  within: Within,
  [name = '', ...inner]: readonly string[],
  reason: string,
): Within {
  const listed = own(within.tasks ?? {}, name) ?? {};
  const failed: TaskScenario = inner.length > 0 ? withFailure(listed, inner, reason) : { status: 'Failed', reason };
  return { ...within, tasks: { ...within.tasks, [name]: failed } };
}

/** The scenario in which those tasks fail and write no result, whatever it said of them. */
export function withRefusals(scenario: Scenario, refusals: readonly Refusal[]): Scenario {
  return refusals.reduce(
    (rest, { call, reason }) =>
      withFailure(
        rest,
        chainOf(call).map(({ task }) => task.name),
        reason,
      ),
    scenario,
  );
}
