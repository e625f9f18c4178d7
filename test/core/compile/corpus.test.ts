import { expect, test } from 'vitest';
import { compileSnapshot } from '../../../src/core/compile/compile.ts';
import { outcomeOf } from '../../../src/core/engine/outcome.ts';
import { selectPlan } from '../../../src/core/engine/select-plan.ts';
import { simulate } from '../../../src/core/engine/simulate.ts';
import { snapshotOf } from '../../../src/core/resolve/contents.ts';
import { CORPUS, hasCorpus, readCorpusCases } from '../../support/cases.ts';
import { openSnapshot } from '../../support/projects.ts';

/** The tasks that `skipBranch` adds write one fixed result, so a simulation can stand in for a run. */
function endingOf(snapshot, semantics, scenario) {
  const plan = selectPlan(snapshot, semantics, scenario.pipeline);
  const added = plan.tasks.map(({ name }) => name).filter((name) => name.startsWith('plumbline-'));
  const tasks = { ...scenario.tasks, ...Object.fromEntries(added.map((name) => [name, { results: { ran: 'yes' } }])) };
  const finishOrder = [...added, ...(scenario.finishOrder ?? [])];
  const { status, reason, results, ...outcome } = outcomeOf(simulate(plan, { ...scenario, tasks, finishOrder }).state);
  const ran = Object.entries(outcome.tasks).filter(([name, { runs }]) => runs !== undefined && !added.includes(name));
  return { status, reason, results, ran };
}

test.skipIf(!hasCorpus)('real pipelines under tep-0007 run the same tasks once compiled', async () => {
  const forms = new Map();
  let changed = 0;
  for (const { id, files, scenario } of readCorpusCases('scheduling')) {
    if (!forms.has(files.join())) {
      const source = await openSnapshot(files, { cwd: CORPUS });
      const output = compileSnapshot(source, { semantics: ['tep-0007'] });
      changed += output.filter((file) => file.text !== file.source.text).length;
      forms.set(files.join(), [source, snapshotOf(output.map(({ source: { path }, text }) => ({ path, text })))]);
    }
    const [source, output] = forms.get(files.join());
    expect(endingOf(output, [], scenario), id).toEqual(endingOf(source, ['tep-0007'], scenario));
  }
  expect(changed).toBeGreaterThan(1);
});
