import type { PipelineRunSpec, PipelineSpec } from '../tekton/model.ts';
import { allTasks } from '../tekton/walk.ts';
import type { Span } from '../text/span.ts';
import { nameNodes, rejectConflicts, requireDistinct, requireExactlyOne } from './constraints.ts';
import { gateInlineSpec } from './features.ts';
import { pooledParams } from './param-table.ts';
import { checkPipelineSpec, checkTaskWorkspaces } from './pipeline.ts';
import { keyOf, mayHaveUnknownNames } from './presence.ts';
import { checkRef } from './refs.ts';
import { isV1beta1, reject, type Review } from './review.ts';
import { checkBindings, checkOverrides, checkPooledParams, checkStatus } from './run-parts.ts';
import { expressionsOf } from './task-references.ts';
import { checkRunTimeouts } from './timeouts.ts';
import { isResultReference, placeOfReference } from './variables.ts';

const STATUSES = ['PipelineRunPending', 'Cancelled', 'CancelledRunFinally', 'StoppedRunFinally'];

/** Only v1beta1 checks these. A workspace name that this or an earlier task uses counts as declared. */
function checkPropagatedWorkspaces(review: Review, run: PipelineRunSpec, spec: PipelineSpec): void {
  const names = new Set([...run.workspaces, ...spec.workspaces].map(({ name }) => name));
  let isIncomplete =
    mayHaveUnknownNames(run.node, 'workspaces') ||
    ['workspaces', 'tasks'].some((key) => mayHaveUnknownNames(spec.node, key));
  for (const task of allTasks(spec)) {
    for (const { name } of task.workspaces) names.add(name);
    isIncomplete ||= mayHaveUnknownNames(task.node, 'workspaces');
    checkTaskWorkspaces(review, task, isIncomplete ? undefined : names);
  }
}

function checkEmbedded(review: Review, run: PipelineRunSpec, spec: PipelineSpec): void {
  const pooled = pooledParams(run, spec, spec.tasks);
  // Tekton does not check which params a run's finally tasks use.
  checkPipelineSpec(review, spec, keyOf(run.node, 'pipelineSpec'), (task) => (task.isFinally ? {} : { pooled }));
  const hasSteps = spec.tasks.some((task) => (task.taskSpec?.steps.length ?? 0) > 0);
  if (spec.tasks.length > 0) checkPooledParams(review, pooled, hasSteps);
  if (isV1beta1(review)) checkPropagatedWorkspaces(review, run, spec);
}

export function checkPipelineRun(review: Review, run: PipelineRunSpec, place: Span): void {
  const { node } = run;
  const subject = { node, noun: 'a PipelineRun', place };
  requireExactlyOne(review, subject, ['pipelineRef', 'pipelineSpec']);
  checkRef(review, node, 'pipelineRef');
  gateInlineSpec(review, node, 'pipelineSpec', 'pipelinerun');
  if (run.pipelineSpec !== undefined) checkEmbedded(review, run, run.pipelineSpec);
  requireDistinct(review, 'param', nameNodes(run.params), true);
  for (const reference of run.params.flatMap(expressionsOf).filter(isResultReference))
    reject(review, 'misused-reference', placeOfReference(reference), "a run's param cannot read a task's result", {
      help: 'read it in the params of the task that needs it',
    });
  requireDistinct(review, 'workspace', nameNodes(run.workspaces));
  checkBindings(review, run.workspaces);
  checkStatus(review, node, STATUSES);
  rejectConflicts(review, subject, 'timeouts', ['timeout'], 'move it to "pipeline" under "timeouts"');
  checkRunTimeouts(review, run);
  for (const override of run.taskRunSpecs) checkOverrides({ ...review, task: override.name }, override.node);
}
