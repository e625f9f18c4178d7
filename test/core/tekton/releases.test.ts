import { describe, expect, test } from 'vitest';
import { admissionProblems } from '../../../src/core/admission/admission-problems.ts';
import { describeReleases, parseVersion } from '../../../src/core/tekton/releases.ts';
import { judged, readCases } from '../../support/cases.ts';
import { outcomeIn, snapshotOfText } from '../../support/pipelines.ts';

describe('recorded on older releases', () => {
  const cases = readCases('versions');

  test.each(cases.filter((each) => each.expect))('$id', ({ yaml, scenario, tekton, expect: expected }) => {
    const outcome = outcomeIn(yaml, scenario, [], tekton);
    // These cases leave out the tasks that did not start.
    const tasks = Object.fromEntries(Object.entries(outcome.tasks).filter(([, { state }]) => state !== 'NotStarted'));
    expect(judged({ ...outcome, tasks }, expected)).toEqual(expected);
  });

  test.each(cases.filter((each) => 'admitted' in each))('$id', ({ yaml, tekton, admitted }) => {
    const problems = snapshotOfText(yaml).resources.flatMap((resource) => admissionProblems(resource, { tekton }));
    expect(problems.some(({ rejected }) => rejected)).toBe(!admitted);
  });
});

test.each([
  ['0.68', '0.68.1'],
  ['v1.3', '1.3.6'],
  ['1.3.2', '1.3.2'],
  ['1.10', '1.10.3'],
  ['1.1', '1.1.0'],
  ['openshift-1.20', '1.3.6'],
  ['openshift-1.18.1', '0.68.1'],
])('%s means %s', (text, version) => {
  expect(parseVersion(text)).toEqual({ version });
});

test.each(['1.15.1', '1.16', '2.0.0', 'openshift-1.25'])('%s is taken as the newest, with a notice', (text) => {
  expect(parseVersion(text)).toEqual({ version: '1.15.0', notice: expect.stringContaining(text) });
});

test.each(['0.65', '0.71', '1.8', '1', 'latest', '', 'openshift-1.17', '1.3.x'])('"%s" gets the range', (text) => {
  expect(() => parseVersion(text)).toThrow(expect.objectContaining({ help: expect.stringContaining('0.68 to 1.15') }));
});

test('neighbouring releases are named as a range', () => {
  expect(describeReleases(['0.68.1', '1.7.0', '1.9.6', '1.10.3'])).toBe('0.68 and 1.7 to 1.10');
});
