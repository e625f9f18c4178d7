import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CORPUS, hasCorpus, readCases, readCorpusCases } from '../../support/cases.ts';
import { findingsOn } from '../../support/findings.ts';
import { ONLY_ADMISSION } from './documents.ts';

// The operators `In` and `NotIn` are proposed syntax, so a rule of that group is the one to refuse them.
const rules = { ...ONLY_ADMISSION.rules, 'proposal/operator': 'error' };
const errorsIn = (yaml, semantics = []) =>
  findingsOn(yaml, '', { rules, semantics }).filter(({ severity }) => severity === 'error');

function disagreements(cases) {
  expect(cases).not.toHaveLength(0);
  return cases.flatMap(({ id, yaml, admitted, semantics }) => {
    const errors = errorsIn(yaml, semantics);
    return admitted === (errors.length === 0) ? [] : [`${id}: ${errors[0]?.message ?? 'not rejected'}`];
  });
}

test('agrees with Tekton on documents with one mistake', () => {
  expect(disagreements(readCases('admission'))).toEqual([]);
}, 60_000);

test.skipIf(!hasCorpus)(
  'agrees with Tekton on its examples with one mistake',
  () => {
    expect(disagreements(readCorpusCases('mutants'))).toEqual([]);
  },
  60_000,
);

test.skipIf(!hasCorpus)(
  'agrees with Tekton on real files',
  () => {
    const cases = readCorpusCases('admission').map(({ file, admitted }) => ({
      id: file,
      yaml: readFileSync(join(CORPUS, file), 'utf8'),
      admitted,
    }));
    expect(disagreements(cases)).toEqual([]);
  },
  60_000,
);

test.each(['scheduling-named', 'scheduling-random', 'scheduling-irregular', 'proposals'])(
  'admits every pipeline of %s',
  (name) => {
    expect(disagreements(readCases(name).map((each) => ({ ...each, admitted: true })))).toEqual([]);
  },
  60_000,
);

test.each(readCases('faults'))(
  '$id is rejected only if its problem is one of admission, and never once fixed',
  ({ rule, yaml, mended }) => {
    expect(errorsIn(yaml)).toHaveLength(rule.startsWith('admission/') ? 1 : 0);
    expect(errorsIn(mended)).toEqual([]);
  },
);
