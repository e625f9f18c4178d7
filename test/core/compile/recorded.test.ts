import { describe, expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { config, run } from '../../runner/support.ts';
import { judgedWithSteps, readCases } from '../../support/cases.ts';
import { findingsOn } from '../../support/findings.ts';
import { compiled } from './same-run.ts';

const documentsOf = (text) => parseAllDocuments(text, { version: '1.1' }).map((document) => document.toJS());

async function outcomeOn(text, params, flags = []) {
  const files = {
    'flags.yaml': config('ConfigMap', 'feature-flags', { data: {} }),
    'scenario.json': JSON.stringify({ params }),
  };
  const given = ['--scenario', 'scenario.json', '--feature-flags', 'flags.yaml', ...flags];
  return (await run(text, given, { files })).outcome;
}

/** What the promise covers: the status, the pipeline's results, and what the task that reads a default wrote. */
const promised = ({ status, results, tasks }) => ({ status, results, wrote: tasks.use?.runs?.[0].results.out });

describe.each(readCases('compiled-forms'))('$id', ({ yaml, semantics, compiled: recorded, runs }) => {
  test('compiles to what was run on Tekton; if not, it needs a new recording', () => {
    expect(documentsOf(compiled(yaml, semantics))).toEqual(documentsOf(recorded));
  });

  test('has no error or hang that its source lacks', () => {
    const grave = (text, settings) =>
      findingsOn(text, '', settings)
        .filter(({ severity, message }) => severity === 'error' || message.includes('the run hangs'))
        .map(({ rule, task }) => `${rule} ${task}`);
    expect(grave(yaml, { semantics })).toEqual(expect.arrayContaining(grave(recorded)));
  });

  test.for(runs)('runs as it did on Tekton: $params.ending %#', async ({ params, expect: expected }) => {
    expect(judgedWithSteps(await outcomeOn(recorded, params), expected)).toEqual(expected);
  });

  test.for(runs.slice(0, 4))('did on Tekton what its source does: $params.ending', async ({ params, expect: got }) => {
    expect(promised(got)).toEqual(promised(await outcomeOn(yaml, params, ['--semantics', semantics.join()])));
  });
});

test.for(readCases('compiled-values'))('a value arrives byte for byte: $id', async ({ yaml, want }) => {
  expect(promised(await outcomeOn(compiled(yaml), {})).wrote).toBe(want);
});
