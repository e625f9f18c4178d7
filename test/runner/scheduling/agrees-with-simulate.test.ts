/** Replays the scheduling cases with real scripts, and checks that `run` gives the outcome that `simulate` gives. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseAllDocuments, stringify } from 'yaml';
import { endingsFromScenario } from '../../../src/core/engine/simulate.ts';
import { judged, readCases } from '../../support/cases.ts';
import { plumbline } from '../../support/cli.ts';
import { outcomeIn, planOf } from '../../support/pipelines.ts';

/** Set it to replay every case, and not a sample. */
const everyCase = process.env.PLUMBLINE_EVERY_CASE !== undefined;
const MOST_RUNS = 30;

function commandsFor({ status, results }) {
  const writes = Object.entries(results).map(([name, value]) => {
    // Written in octal, so that a `$(…)` in a value is not substituted in the script.
    const bytes = [...Buffer.from(typeof value === 'string' ? value : JSON.stringify(value))];
    const format = bytes.map((byte) => `\\${byte.toString(8)}`).join('');
    return `printf '${format}' > "$(results['${name}'].path)"`;
  });
  return [...writes, `exit ${status === 'Failed' ? 1 : 0}`].join('; ');
}

/** Ends each run as the scenario says. A run of a matrix knows its number from its name. */
function scriptFor(plan, task, listed, delay) {
  const runs = Array.from({ length: task.matrix ? MOST_RUNS : 1 });
  const commands = endingsFromScenario(plan, { task, runs }, listed).map(commandsFor);
  const arms = commands.map((each, index) => `  ${task.matrix ? `*-${index}` : '*'}) ${each} ;;`);
  return ['#!/usr/bin/env bash', `sleep ${delay / 1000}`, 'case $(context.taskRun.name) in', ...arms, 'esac'].join(
    '\n',
  );
}

/** The original steps stay, switched off, since the results that they refer to order the tasks. */
function withRealScripts({ yaml, scenario, semantics = [] }, delays) {
  const plan = planOf(yaml, semantics, scenario.pipeline);
  const documents = parseAllDocuments(yaml, { version: '1.1' }).map((document) => document.toJS());
  for (const { spec } of documents) {
    const { tasks = [], finally: final = [] } = spec.pipelineSpec ?? spec;
    for (const { name, taskSpec } of [...tasks, ...final]) {
      const task = plan.tasks.find((each) => each.name === name);
      const script = scriptFor(plan, task, scenario.tasks?.[name], delays[task.index % delays.length]);
      for (const step of taskSpec.steps) step.when = [{ input: 'off', operator: 'in', values: ['on'] }];
      taskSpec.steps.push({ name: 'as-scripted', image: 'bash', script });
    }
  }
  return documents.map((document) => stringify(document, { version: '1.1', lineWidth: 0 })).join('---\n');
}

async function expectAgreement(testCase, delays) {
  const { id, yaml, scenario, semantics = [] } = testCase;
  const { tasks: _listed, finishOrder: _order, ...inputs } = scenario;
  const files = { 'pipeline.yaml': withRealScripts(testCase, delays), 'inputs.json': JSON.stringify(inputs) };
  const flags = ['--scenario', 'inputs.json', '--semantics', semantics.join(','), '--format', 'json'];
  const run = await plumbline(['run', 'pipeline.yaml', '--executor', 'host', ...flags], files);
  expect(run.status, `${id}: ${run.err}`).toBeLessThan(2);

  // Real tasks can end in any order, so the simulation is given the order that occurred, and the reason of a real
  // step's failure.
  const ended = [...run.err.matchAll(/^\[([\w-]+)(?:\[\d+\])?\] (?:succeeded|failed)/gm)].map(([, name]) => name);
  const finishOrder = ended.filter((name, index) => ended.lastIndexOf(name) === index);
  const withReason = (ending) => ({ ...ending, reason: ending.status === 'Failed' ? 'StepFailed' : undefined });
  const tasks = Object.entries(scenario.tasks ?? {}).map(([name, listed]) => [
    name,
    { ...withReason(listed), runs: listed.runs?.map(withReason) },
  ]);
  const simulated = outcomeIn(yaml, { ...inputs, tasks: Object.fromEntries(tasks), finishOrder }, semantics);
  expect(judged(run.json(), simulated), id).toEqual(simulated);
  expect(run.status, id).toBe(simulated.status === 'Succeeded' ? 0 : 1);
}

const delays = fc.array(fc.constantFrom(0, 0, 10, 30), { minLength: 1, maxLength: 4 });

test.each(['scheduling-named', 'scheduling-random', 'proposals'])(
  'real scripts end as the simulation does: %s',
  { timeout: everyCase ? 1_800_000 : undefined },
  async (file) => {
    const cases = readCases(file);
    const examples = everyCase ? cases.map((each) => [each, [0, 10]]) : [];
    await fc.assert(fc.asyncProperty(fc.constantFrom(...cases), delays, expectAgreement), {
      seed: 6,
      numRuns: examples.length + 15,
      examples,
      endOnFailure: true,
    });
  },
);
