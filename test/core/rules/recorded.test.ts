import { describe, expect, test } from 'vitest';
import { outcomeOf } from '../../../src/core/engine/outcome.ts';
import { simulate } from '../../../src/core/engine/simulate.ts';
import { readCases } from '../../support/cases.ts';
import { findingsOn } from '../../support/findings.ts';

describe.each(readCases('faults').filter(({ rule }) => !rule.startsWith('admission/')))(
  '$id',
  ({ id, yaml, mended, rule, task }) => {
    test(`is reported as ${rule}, with a witness that the engine can run`, () => {
      const found = findingsOn(yaml, rule);
      expect(found.map((finding) => finding.task)).toEqual([task]);
      const mayBeNote = id.startsWith('guideline-') || id === 'pipeline-result-of-guarded-task';
      if (!mayBeNote) expect(found[0].severity).not.toBe('info');
      for (const { witness } of found.filter((finding) => finding.witness)) {
        expect(outcomeOf(simulate(witness.plan, witness.scenario).state).reason).not.toBe('ParameterMissing');
      }
    });

    test('is clear once mended', () => {
      expect(findingsOn(mended, rule)).toEqual([]);
      expect(findingsOn(mended).filter(({ severity }) => severity === 'error')).toEqual([]);
    });
  },
);
