/**
 * Tests what docs/compiling.md promises: a compiled pipeline runs the same steps, with the same values, as its source.
 */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { compileSnapshot } from '../../../src/core/compile/compile.ts';
import { InputError } from '../../../src/core/text/input-error.ts';
import { readCases } from '../../support/cases.ts';
import { folderWith } from '../../support/cli.ts';
import { snapshotOfText } from '../../support/pipelines.ts';
import { expectSameRun, expectStock, scriptedStep } from './same-run.ts';

/** Set it to run every case, and not a sample. */
const everyCase = process.env.PLUMBLINE_EVERY_CASE !== undefined;
const timeout = everyCase ? 3_600_000 : undefined;
const CASES = readCases('proposals');
const generated = CASES.filter(({ id }) => id.startsWith('proposal-p-'));
const WORDS = ['true', 'false', 'main', ''];

const tasksOf = ({ spec }) => [...spec.tasks, ...(spec.finally ?? [])];
const pick = (random, items) => items[random(items.length)];
const write = (document) => stringify(document, { version: '1.1', lineWidth: 0, aliasDuplicateObjects: false });

function randomFrom(seed) {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 2000 });
  return (below) => numbers.pop() % below;
}

function withScripts(yaml) {
  const document = parse(yaml, { version: '1.1' });
  for (const [index, { name, taskSpec }] of tasksOf(document).entries())
    taskSpec.steps = [scriptedStep(name, taskSpec.params ?? [], taskSpec.results ?? [], index)];
  return document;
}

function randomScenario(document, random) {
  const tasks = tasksOf(document);
  const ending = () => ({
    status: random(12) === 0 ? 'Failed' : 'Succeeded',
    results: Object.fromEntries(['out', 'flag'].map((name) => [name, random(10) === 0 ? null : pick(random, WORDS)])),
  });
  const ranked = tasks.map(({ name }) => [random(100), name]).sort(([a], [b]) => a - b);
  return {
    params: { mode: pick(random, WORDS), branch: pick(random, WORDS) },
    tasks: Object.fromEntries(tasks.map(({ name }) => [name, ending()])),
    finishOrder: ranked.map(([, name]) => name),
  };
}

test('every case compiles to what a stock cluster takes, and then stays as it is', { timeout }, () => {
  const sample = everyCase ? CASES : CASES.filter((_, index) => index < 38 || index % 8 === 0);
  expect(sample.map(({ yaml, semantics }) => expectStock(yaml, semantics)).length).toBeGreaterThan(80);
});

test.for(CASES.filter((each) => !generated.includes(each)))('the promise is kept: $id', async (testCase) => {
  const { yaml, semantics = [], scenario, expect: expected } = testCase;
  const source = write(withScripts(yaml));
  const run = await expectSameRun(source, expectStock(source, semantics), semantics, scenario, folderWith());
  expect(run.reason).toBe(expected.reason);
});

async function expectKept(document, { scenario, semantics = [] }, random, tally) {
  const source = write(document);
  const output = expectStock(source, semantics);
  const others = Array.from({ length: everyCase ? 2 : 1 }, () => randomScenario(document, random));
  for (const each of [scenario, ...others]) {
    const { reason } = await expectSameRun(source, output, semantics, each, folderWith());
    tally[reason] = (tally[reason] ?? 0) + 1;
  }
}

async function forCases(sampled, check) {
  const tally = {};
  const examples = everyCase ? generated.map((each, index) => [each.id, index]) : [];
  const ids = fc.noBias(fc.constantFrom(...generated.map(({ id }) => id)));
  const property = fc.asyncProperty(ids, fc.nat(), (id, seed) =>
    check(
      generated.find((each) => each.id === id),
      randomFrom(seed),
      tally,
    ),
  );
  await fc.assert(property, { seed: 7, numRuns: everyCase ? examples.length : sampled, examples, endOnFailure: true });
  if (everyCase) console.log(tally);
  return tally;
}

test('the promise is kept on generated pipelines', { timeout }, async () => {
  const tally = await forCases(12, (testCase, random, tally) =>
    expectKept(withScripts(testCase.yaml), testCase, random, tally),
  );
  expect(Object.keys(tally)).toEqual(expect.arrayContaining(['Succeeded', 'Completed', 'Failed']));
});

/** Makes chains and param defaults of some references, and takes away status reads so that more tasks run hollow. */
function varied(document, random) {
  const keepsStatus = random(3) === 0;
  const vary = (text, earlier) =>
    text
      .replace(/\$\(tasks\.(?:\w+\.)?status\)/g, (status) => (keepsStatus ? status : 'Succeeded'))
      .replace(/\$\((tasks\.\w+\.results\.\w+)( \|\| "\w*")?\)/g, (whole, result, fallback = '') => {
        const other = `tasks.${pick(random, earlier)}.results.${pick(random, ['out', 'flag'])}`;
        return (
          [`$(${result} || ${other}${fallback})`, `$(${result} || params.mode)`, `$(${result} || "main")`][random(9)] ??
          whole
        );
      });
  const names = document.spec.tasks.map(({ name }) => name);
  const walk = (value, earlier) =>
    JSON.parse(JSON.stringify(value), (_, each) => (typeof each === 'string' ? vary(each, earlier) : each));
  const isEarlier = (task) => (name) => task.startsWith('f') || Number(name.slice(1)) < Number(task.slice(1));
  for (const task of tasksOf(document)) Object.assign(task, walk(task, names.filter(isEarlier(task.name))));
  if (document.spec.results) document.spec.results = walk(document.spec.results, names);
  return document;
}

test('the promise is kept with chains and params as defaults, or the chain is refused', { timeout }, async () => {
  const tally = await forCases(6, async (testCase, random, tally) => {
    try {
      await expectKept(varied(withScripts(testCase.yaml), random), testCase, random, tally);
    } catch (error) {
      if (!(error instanceof InputError && /if this chain finds nothing|whenSkipped|skipBranch/.test(error.message)))
        throw error;
      tally.refused = (tally.refused ?? 0) + 1;
    }
  });
  expect(tally.Completed).toBeGreaterThan(tally.refused ?? 0);
});

test.for(['0.68.1', '1.9.6'])(
  'on Tekton %s the promise is kept, or the source is refused',
  { timeout },
  async (tekton) => {
    const tally = await forCases(14, async ({ yaml, scenario, semantics = [] }, random, tally) => {
      const document = random(2) === 0 ? withScripts(yaml) : varied(withScripts(yaml), random);
      // Nearly every finally task here has a default, which these releases cannot give.
      if (random(4) > 0) {
        delete document.spec.finally;
        document.spec.results = document.spec.results?.filter(({ value }) => !value.includes('finally.'));
      }
      const source = write(document);
      const featureFlags = { 'enable-step-actions': 'true' };
      let output;
      try {
        output = compileSnapshot(snapshotOfText(source, undefined, tekton), { semantics, featureFlags })[0].text;
      } catch (error) {
        if (!(error instanceof InputError && /before Tekton|if this chain finds nothing/.test(error.message)))
          throw error;
        tally.refused = (tally.refused ?? 0) + 1;
        return;
      }
      for (const each of [scenario, randomScenario(document, random)])
        await expectSameRun(source, output, semantics, each, folderWith(), tekton);
      tally.kept = (tally.kept ?? 0) + 1;
    });
    expect(tally.kept).toBeGreaterThan(2);
    expect(tally.refused).toBeGreaterThan(0);
  },
);
