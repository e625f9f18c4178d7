import { expect, test } from 'vitest';
import { resolverFaultsOf } from '../../../src/core/resolve/resolver-params.ts';
import { parseConstraint } from '../../../src/core/resolve/versions.ts';
import { readCases } from '../../support/cases.ts';
import { projectOf } from '../../support/findings.ts';

test.each(readCases('resolver-params'))(
  'a stock resolver judges $id alike',
  ({ resolver, params, expect: { valid } }) => {
    const taskRef = { resolver, params: Object.entries(params).map(([name, value]) => ({ name, value })) };
    const text = JSON.stringify({
      apiVersion: 'tekton.dev/v1',
      kind: 'TaskRun',
      metadata: { name: 'r' },
      spec: { taskRef },
    });
    const [run] = projectOf({ 'run.json': text }).snapshot().resources;
    // The resolvers were asked by themselves, so the reference is taken to stand where its kind fits.
    const key = { pipeline: 'pipelineRef', stepaction: 'ref' }[params.kind] ?? 'taskRef';
    expect(resolverFaultsOf({ ...run.spec.taskRef, key }).every(({ refusedBy }) => refusedBy === 'none')).toBe(valid);
  },
);

test.each(readCases('version-constraints'))(
  'the same versions meet $constraint',
  ({ constraint, versions, expect: { meets } }) => {
    const isMet = parseConstraint(constraint);
    expect(isMet === undefined ? null : versions.filter(isMet)).toEqual(meets);
  },
);
