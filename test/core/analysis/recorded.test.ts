import { expect, test } from 'vitest';
import { Analysis } from '../../../src/core/analysis/analysis.ts';
import { resultInput } from '../../../src/core/analysis/inputs.ts';
import { all } from '../../../src/core/analysis/logic/combine.ts';
import { WITH_FAILURES } from '../../../src/core/analysis/space.ts';
import { UNKNOWN_FACTS } from '../../../src/core/shell/summarize-paths.ts';
import { judgedWithSteps, readCases } from '../../support/cases.ts';
import { findingsOn } from '../../support/findings.ts';
import { outcomeIn, planOf } from '../../support/pipelines.ts';

const CASES = [
  ...readCases('pods').filter(({ id }) => /^(?:field|finally)-/.test(id)),
  ...readCases('templates').filter(({ id }) => /^(?:unordered|empty|finally|hang)-/.test(id)),
];

/** Each task ends as it was recorded to, and writes just what it wrote. */
function scenarioOf(plan, { tasks }) {
  const endings = plan.tasks.flatMap(({ name, results }) => {
    const [first] = tasks[name]?.runs ?? [];
    const written = results.map((result) => [result.name, first?.results[result.name] ?? null]);
    return first === undefined ? [] : [[name, { status: first.status, results: Object.fromEntries(written) }]];
  });
  return { tasks: Object.fromEntries(endings) };
}

test.for(CASES)('simulate, the analysis and check agree with Tekton on $id', ({ yaml, hangs, expect: expected }) => {
  const plan = planOf(yaml);
  const scenario = scenarioOf(plan, expected);
  const states = Object.entries(expected.tasks).map(([name, { state }]) => [name, { state }]);
  const wanted = { reason: expected.reason, tasks: Object.fromEntries(states) };
  expect(judgedWithSteps(outcomeIn(yaml, scenario), wanted)).toEqual(wanted);

  // With the params at their defaults and each task that runs ending as recorded, the run ends in no other way.
  const pinned = { params: Object.fromEntries(plan.params.map((each) => [each.name, each.default])), workspaces: [] };
  const analysis = new Analysis({ ...plan, pinned }, () => ({ ...UNKNOWN_FACTS, written: 'sometimes' }));
  const asRecorded = (view) =>
    all(
      view,
      plan.tasks.flatMap((task) => {
        const { status = 'Succeeded', results = {} } = scenario.tasks[task.name] ?? {};
        const is = (truth, holds) => view.or(view.not(view.verdict(task, 'runs')), holds ? truth : view.not(truth));
        const writes = task.results.map(({ name }) => is(view.wrote(task, name), results[name] !== null));
        const compared = task.mentions.filter(
          ({ site, target }) => site === 'when' && expected.tasks[target.task].runs,
        );
        const values = compared.map(({ target }) =>
          view.equals(resultInput(plan, target), scenario.tasks[target.task].results[target.result]),
        );
        return [is(view.failed(task), status === 'Failed'), ...writes, ...values];
      }),
    );
  const can = (ending) => analysis.can('', (view) => view.and(asRecorded(view), ending(view)), [WITH_FAILURES]);
  expect(can((view) => view.ends(expected.reason))).toBe(true);
  expect(can((view) => view.not(view.ends(expected.reason)))).toBe(false);

  const findings = findingsOn(yaml);
  const saysHang = findings.some(({ message }) => /the run hangs/.test(message));
  if (hangs && expected.reason === 'PipelineRunTimeout') expect(saysHang).toBe(true);
  if (expected.status === 'Succeeded')
    expect(findings.filter(({ rule, severity }) => severity === 'error' && rule !== 'flow/never-runs')).toEqual([]);
});
