/** Answers questions about one finished run of the engine. */
import { boundValue } from '../engine/bindings.ts';
import { isTight } from '../engine/decide.ts';
import { BOOLEANS, type Verdict } from '../engine/decision-table.ts';
import { checkGuard } from '../engine/guards.ts';
import { outcomeOf } from '../engine/outcome.ts';
import type { PlannedTask } from '../engine/plan.ts';
import { resolveMention } from '../engine/resolve.ts';
import { knownIn, resolveAll, taskScope, knownToLateReaders } from '../engine/scope.ts';
import { hasEnded, type RunState, stateOf } from '../engine/state.ts';
import { select } from '../tekton/template.ts';
import { own } from '../tekton/value.ts';
import { referencesIn } from './conditions.ts';
import { mentionOf } from './inputs.ts';
import type { View } from './view.ts';

function verdictOf(state: RunState, task: PlannedTask): Verdict {
  const current = stateOf(state, task);
  if (!('cause' in current)) return 'runs';
  const { kind } = current.cause;
  return kind === 'held-back' || kind === 'aborted' || kind === 'interrupted' ? 'stopping' : kind;
}

export function runView(state: RunState): View<boolean> {
  const { plan } = state;
  const known = knownIn(state);
  let knownReason: string | undefined;
  const reason = (): string => (knownReason ??= outcomeOf(state).reason);
  return {
    plan,
    verdict: (task, verdict) => verdictOf(state, task) === verdict,
    skipped: (task) => stateOf(state, task).phase === 'Skipped',
    failed: (task) => stateOf(state, task).phase === 'Failed',
    stopsRun(task) {
      const current = stateOf(state, task);
      return current.phase === 'Failed' && !current.launch.continuesOnError;
    },
    wrote(task, result) {
      const current = stateOf(state, task);
      return hasEnded(current) && own(current.results, result) !== undefined;
    },
    guardHolds: (task, guard) =>
      stateOf(state, task).evidence?.guards.find((check) => check.guard === guard)?.holds ?? false,
    guardHoldsAsMeant(task, guard) {
      const { resolutions, firstAbsent } = resolveAll(
        state,
        referencesIn(guard).flatMap((reference) => mentionOf(task, reference) ?? []),
      );
      return (
        firstAbsent === undefined && checkGuard(guard, taskScope(state, task, resolutions, false), plan.tekton).holds
      );
    },
    absent: (mention) =>
      resolveMention(plan, mention, mention.site === 'results' ? knownToLateReaders(state) : known) === undefined,
    tight: (task, parent) => task.parents.some((edge) => edge.parent === parent.index && isTight(state, edge)),
    equals(input, value) {
      if (input.kind === 'result') return select(known.written(input), input) === value;
      return input.kind !== 'reason' && boundValue(state.bindings, input) === value;
    },
    ends: (wanted) => reason() === wanted,
    refusesParams: () => reason() === 'InvalidParamValue',
    aborts: (guard) => state.abort !== undefined && (guard === undefined || state.abort.place === guard.place),
    ...BOOLEANS,
  };
}
