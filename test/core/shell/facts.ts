import { expect } from 'vitest';
import { resultFacts } from '../../../src/core/shell/result-facts.ts';
import { plainEndingOf } from '../../../src/core/steps/glance/newlines.ts';
import { isPlainlyComputed } from '../../../src/core/steps/glance/plainly-computed.ts';
import { isPlainlyWritten } from '../../../src/core/steps/glance/plainly-written.ts';
import { stepActionsOf } from '../../../src/core/steps/survey-task.ts';
import { taskFactsOf } from '../../../src/core/steps/task-facts.ts';
import { taskSpecsIn } from '../../../src/core/tekton/walk.ts';
import { textOf } from '../../../src/core/text/span.ts';
import { applyEdits } from '../../../src/core/text/text-edits.ts';
import { resource, snapshotOfText } from '../../support/pipelines.ts';

export const R = '$(results.out.path)';

/** The facts of the result `out` of the first Task in a text, with each place as the text at that place. */
export function factsIn(yaml) {
  const { resources, catalog } = snapshotOfText(yaml);
  const owner = resources.find((each) => taskSpecsIn(each).length > 0);
  const facts = resultFacts(taskSpecsIn(owner)[0], 'out', (ref) => catalog.find('StepAction', ref, owner).found?.spec);
  // Every script in these tests also checks that the glances hide nothing that the interpreter finds.
  const hasGap = facts.written === 'sometimes' || facts.written === 'never';
  expect(hasGap && isPlainlyWritten(taskSpecsIn(owner)[0], 'out'), `the glance hides a gap in\n${yaml}`).toBe(false);
  const hasTextFacts = facts.values !== undefined || facts.newlines.length > 0;
  expect(hasTextFacts && isPlainlyComputed(taskSpecsIn(owner)[0], 'out'), `the glance hides a text in\n${yaml}`).toBe(
    false,
  );
  const [spec] = taskSpecsIn(owner);
  const isBare = plainEndingOf(taskFactsOf(spec, stepActionsOf(spec, catalog, owner)).outline, 'out') === 'bare';
  expect(facts.newlines.length > 0 && isBare, `the glance hides a newline in\n${yaml}`).toBe(false);
  const edits = facts.newlines.flatMap(({ fix }) => fix ?? []);
  return {
    ...facts,
    gaps: facts.gaps.map(({ place, label }) => `${textOf(place)}: ${label}`),
    newlines: facts.newlines.map(({ place }) => textOf(place)),
    fixed: edits.length > 0 ? applyEdits(yaml, edits) : undefined,
  };
}

/** A step is given as its fields, or as its script. */
export const taskOf = (steps, spec = {}) =>
  resource('Task', 'demo', {
    results: [{ name: 'out' }, { name: 'other' }],
    steps: steps.map((step, at) => ({
      name: `s${at}`,
      image: 'busybox',
      ...(typeof step === 'string' ? { script: step } : step),
    })),
    ...spec,
  });

export const factsOf = (steps, spec = {}) => factsIn(taskOf(steps, spec));

/** `@R` stands for the result's path. */
export const script = (text) => `${text.replaceAll('@R', R)}\n`;
export const bash = (text) => script(`#!/bin/bash\n${text}`);
