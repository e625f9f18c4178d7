/** Proves an invariant over all paths, or finds a run that breaks it. */
import { Analysis, type Example } from '../analysis/analysis.ts';
import { type Assumptions, WITH_FAILURES } from '../analysis/space.ts';
import type { Question } from '../analysis/view.ts';
import type { FactsOf } from '../analysis/written-results.ts';
import type { Plan, PlannedTask } from '../engine/plan.ts';
import type { Locate } from '../formats/read-data.ts';
import type { Invariant } from '../formats/test-file.ts';
import { InputError } from '../text/input-error.ts';
import { StatementReader } from './statements.ts';

export type Proof =
  | { readonly kind: 'proved' }
  | { readonly kind: 'broken'; readonly example: Example; readonly tasks: readonly PlannedTask[] }
  /** Neither proved nor refuted, or true only because its premise never is. Neither passes. */
  | { readonly kind: 'undecided' | 'vacuous'; readonly reason: string };

/** As `WITH_FAILURES`, but a guard that cannot be modelled can go either way. */
const WITH_UNMODELLED_GUARDS: Assumptions = { ...WITH_FAILURES, unmodelledIsFree: true };

/** `locate` starts at the invariant. */
export function prove(plan: Plan, invariant: Invariant, factsOf: FactsOf, locate: Locate): Proof {
  const reader = new StatementReader(plan, locate);
  const [premise, then, always, never] = (['if', 'then', 'always', 'never'] as const).map(
    (key) => invariant[key] && reader.read(invariant[key], [key]),
  );
  const claims = [then, always, never].filter((claim) => claim !== undefined);
  const [claim] = claims;
  if (claim === undefined || claims.length > 1)
    throw new InputError('an invariant has exactly one of "then", "always" and "never"', { place: locate(['name']) });
  if (plan.certainAbort !== undefined)
    return { kind: 'vacuous', reason: `every run ends at once: ${plan.certainAbort.message}` };

  const applies: Question = (view) => view.and(view.not(view.aborts()), premise?.(view) ?? view.true);
  const breaks: Question = (view) => view.and(applies(view), never === undefined ? view.not(claim(view)) : claim(view));
  const analysis = new Analysis(plan, factsOf, { comparisons: reader.comparisons });
  const example = analysis.witness(invariant.name, breaks);
  if (example !== undefined) return { kind: 'broken', example, tasks: [...reader.tasks] };
  const mayBreak = analysis.can(invariant.name, breaks, [WITH_UNMODELLED_GUARDS]);
  if (mayBreak === undefined) return { kind: 'undecided', reason: 'the budget ran out before it was proved' };
  if (mayBreak)
    return {
      kind: 'undecided',
      reason: 'it hangs on a guard that cannot be modelled, and no run was found that breaks it',
    };
  if (analysis.can(invariant.name, applies, [WITH_UNMODELLED_GUARDS]) !== false) return { kind: 'proved' };
  return {
    kind: 'vacuous',
    reason: premise === undefined ? 'every run ends at once' : 'its "if" holds in no run, so it says nothing',
  };
}
