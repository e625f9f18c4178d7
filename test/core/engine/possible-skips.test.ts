import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Analysis } from '../../../src/core/analysis/analysis.ts';
import { all, any } from '../../../src/core/analysis/logic/combine.ts';
import { WITH_FAILURES } from '../../../src/core/analysis/space.ts';
import { possibleSkips } from '../../../src/core/engine/possible-skips.ts';
import { UNKNOWN_FACTS } from '../../../src/core/shell/summarize-paths.ts';
import { planOf } from '../../support/pipelines.ts';
import { randomPipelines } from '../analysis/random-pipelines.ts';

const CASCADING_SKIPS = ['branch', 'parent', 'missing-result', 'empty-matrix'];

test('the structural answer misses no skip that the all-paths analysis finds', () => {
  let checked = 0;
  fc.assert(
    fc.property(randomPipelines, ({ text, semantics }) => {
      // Without its run, so that an embedded pipeline's params are free too.
      const plan = { ...planOf(text, semantics), run: undefined };
      const analysis = new Analysis(plan, () => ({ ...UNKNOWN_FACTS, written: 'sometimes' }));
      const skips = possibleSkips(plan);
      for (const task of plan.tasks) {
        expect(skips.originsOf(task).length > 0).toBe(skips.maySkip(task));
        if (skips.mayCascade(task)) continue;
        const ruledOut = skips.maySkip(task) ? CASCADING_SKIPS : ['guard', ...CASCADING_SKIPS];
        const happens = (view) =>
          all(view, [
            view.not(view.aborts()),
            any(
              view,
              ruledOut.map((verdict) => view.verdict(task, verdict)),
            ),
          ]);
        expect(analysis.can('', happens, [WITH_FAILURES]), `${task.name} in\n${text}`).toBe(false);
        checked++;
      }
    }),
    { seed: 7, numRuns: Number(process.env.PLUMBLINE_PROPERTY_RUNS ?? 200) },
  );
  expect(checked).toBeGreaterThan(0);
});
