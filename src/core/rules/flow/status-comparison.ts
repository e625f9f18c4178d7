import { conditionOf, testsIn } from '../../analysis/conditions.ts';
import { guardTemplates, type PlannedGuard } from '../../engine/plan.ts';

/** Whether a guard compares `$(tasks.status)` with a word. `negated` means that a match makes the guard false. */
export function comparison(guard: PlannedGuard, word: string): { negated: boolean } | undefined {
  return testsIn(conditionOf(guard)).find(({ test }) => {
    const texts = test.guard.kind === 'cel' ? [] : guardTemplates(test.guard).map(({ text }) => text);
    return texts.includes('$(tasks.status)') && texts.includes(word);
  });
}
