import { describe, expect, test } from 'vitest';
import { readCases } from '../../support/cases.ts';
import { findingsIn } from '../../support/findings.ts';

const cases = readCases('field');

describe.each(cases)('$id', ({ rule, file, yaml, mended }) => {
  const levels = (text) => findingsIn({ [file]: text }, rule).map(({ severity }) => severity);

  test(`is reported by ${rule}`, () => {
    expect(levels(yaml).filter((level) => level !== 'info')).not.toEqual([]);
  });

  test('is clear once it is mended', () => {
    expect(levels(mended)).toEqual([]);
  });
});
