import { has, since } from '../tekton/differences.ts';
import type { TaskRunSpec } from '../tekton/model.ts';
import type { Span } from '../text/span.ts';
import { mapField, scalarField, scalarsField } from '../yaml/nodes.ts';
import { nameNodes, requireChoice, requireDistinct, requireExactlyOne, requireOneOf } from './constraints.ts';
import { gateFields, gateInlineSpec } from './features.ts';
import { pooledParams } from './param-table.ts';
import { givenEntry, keyOf } from './presence.ts';
import { checkRef } from './refs.ts';
import { isV1beta1, reject, type Review } from './review.ts';
import { checkBindings, checkOverrides, checkPooledParams, checkStatus } from './run-parts.ts';
import { checkTaskSpec } from './task.ts';
import { checkNotNegative } from './timeouts.ts';

function checkDebug(review: Review, run: TaskRunSpec): void {
  gateFields(review, run.node, { debug: 'alpha' });
  const debug = mapField(run.node, 'debug');
  const node = mapField(debug, 'breakpoints');
  if (debug === undefined || node === undefined) return;
  requireOneOf(review, { node, noun: '"breakpoints"', place: keyOf(debug, 'breakpoints') }, ['onFailure']);
  requireChoice(review, node, 'onFailure', ['enabled']);
  requireDistinct(review, 'the breakpoint before', scalarsField(node, 'beforeSteps'));
}

export function checkTaskRun(review: Review, run: TaskRunSpec, place: Span): void {
  const { node, taskSpec } = run;
  requireExactlyOne(review, { node, noun: 'a TaskRun', place }, ['taskRef', 'taskSpec']);
  checkRef(review, node, 'taskRef');
  gateInlineSpec(review, node, 'taskSpec', 'taskrun');
  if (taskSpec !== undefined) {
    const pooled = pooledParams(run, taskSpec);
    checkTaskSpec(review, taskSpec, keyOf(node, 'taskSpec'), { pooled });
    checkPooledParams(review, pooled, true);
  }
  requireDistinct(review, 'param', nameNodes(run.params), true);
  requireDistinct(review, 'workspace', nameNodes(run.workspaces), true);
  checkBindings(review, run.workspaces);
  checkOverrides(review, node);
  checkDebug(review, run);
  checkNotNegative(review, node, 'timeout');
  checkStatus(review, node, ['TaskRunPending', 'TaskRunCancelled']);
  const status = scalarField(node, 'status');
  if (status?.text === 'TaskRunPending' && !has(review.tekton, 'pending-task-runs')) {
    const cause = `a TaskRun can be pending only from Tekton ${since('pending-task-runs')} on, and this is ${review.tekton}`;
    reject(review, 'invalid-value', status, cause, { help: 'create it when it should start' });
  }
  const message = givenEntry(node, 'statusMessage');
  if (message) requireOneOf(review, { node, noun: 'a TaskRun with "statusMessage"', place: message.key }, ['status']);
  const retries = scalarField(node, 'retries');
  if (typeof retries?.value === 'number' && retries.value < 0 && !isV1beta1(review))
    reject(review, 'invalid-value', retries, '"retries" cannot be negative');
}
