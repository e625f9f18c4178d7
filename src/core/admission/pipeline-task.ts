/** The checks of one pipeline task that do not depend on the other tasks. */
import { has, since } from '../tekton/differences.ts';
import type { PipelineTask } from '../tekton/model.ts';
import { scalarsOf } from '../tekton/written-value.ts';
import { quote } from '../text/wording.ts';
import { entryOf, field, mapField, type MapNode, textField } from '../yaml/nodes.ts';
import {
  nameNodes,
  rejectConflicts,
  requireDistinct,
  requireExactlyOne,
  requireOneOf,
  subjectOf,
} from './constraints.ts';
import { gateFields, gateInlineSpec } from './features.ts';
import { checkGuards } from './guards.ts';
import { checkMatrix } from './matrix.ts';
import { checkName, DNS_LABEL } from './names.ts';
import { checkParamUse, type ParamScope } from './param-use.ts';
import { givenEntry, isUnknown, keyOf, knownScalar, lacks } from './presence.ts';
import { checkRef } from './refs.ts';
import { isV1beta1, reject, type Review, rejectSince } from './review.ts';
import { checkOnError, gateArtifacts, TASK_ARTIFACT } from './steps.ts';
import { checkTaskSpec, type OuterParams } from './task.ts';

const DEFINITION_KEYS = ['taskRef', 'taskSpec', 'pipelineRef', 'pipelineSpec'];

/** Whether the webhook validates it as a custom task. That includes some that Tekton does not later run as one. */
function looksCustom({ tekton }: Review, definition: MapNode | undefined): boolean {
  const kind = textField(definition, 'kind') || 'Task';
  const isOrdinary = kind === 'Task' || (kind === 'ClusterTask' && !has(tekton, 'no-cluster-tasks'));
  return Boolean(textField(definition, 'apiVersion')) || !isOrdinary;
}

function checkCustomTask(review: Review, task: PipelineTask, key: string): void {
  const node = mapField(task.node, key);
  if (node === undefined || !looksCustom(review, node)) return;
  const subject = { node, noun: `the ${quote(key)} of a custom task`, place: keyOf(task.node, key) };

  const kind = knownScalar(field(node, 'kind'));
  if (kind !== undefined && lacks(node, 'apiVersion'))
    reject(
      review,
      'missing-field',
      kind,
      `the kind ${quote(kind.text)} makes this a custom task, which needs "apiVersion"`,
      {
        help:
          kind.text === 'ClusterTask'
            ? `ClusterTasks are gone from Tekton ${since('no-cluster-tasks')} on; use "resolver: cluster"`
            : 'for an ordinary Task, write "kind: Task" or leave it out',
      },
    );
  const getsDefaultKind = key === 'taskRef' && review.inChildPipeline !== true && !givenEntry(node, 'resolver');
  if (!getsDefaultKind && givenEntry(node, 'apiVersion')) requireOneOf(review, subject, ['kind']);
  const apiVersion = knownScalar(field(node, 'apiVersion'));
  if (apiVersion !== undefined && !/^[^/]+\/[^/]+$/.test(apiVersion.text))
    rejectSince(
      'api-version-needs-group',
      review,
      'invalid-value',
      apiVersion,
      `"apiVersion" must be GROUP/VERSION, not ${quote(apiVersion.text)}`,
    );
  gateFields(review, node, { resolver: 'beta' });
}

function checkDefinition(review: Review, task: PipelineTask, outerParams: OuterParams): void {
  const { node } = task;
  gateFields(review, node, { pipelineRef: 'alpha', pipelineSpec: 'alpha' });
  for (const key of ['taskSpec', 'pipelineSpec']) gateInlineSpec(review, node, key, 'pipeline');
  const taskSpec = mapField(node, 'taskSpec');
  const subject = taskSpec && { node: taskSpec, noun: '"taskSpec"', place: keyOf(node, 'taskSpec') };
  const help = 'these mark a custom task; embed only what stands under the Task\'s "spec"';
  if (subject && rejectConflicts(review, subject, 'steps', ['apiVersion', 'kind'], help)) return;
  if (looksCustom(review, mapField(node, 'taskRef')) || looksCustom(review, taskSpec)) {
    for (const key of ['taskRef', 'taskSpec']) checkCustomTask(review, task, key);
    return;
  }
  checkRef(review, node, 'taskRef');
  if (!isV1beta1(review)) checkRef(review, node, 'pipelineRef');
  if (task.taskSpec !== undefined) checkTaskSpec(review, task.taskSpec, keyOf(node, 'taskSpec'), outerParams);
}

function checkFailureHandling(review: Review, { node, onError, retries }: PipelineTask): void {
  if (checkOnError(review, node)) gateFields(review, node, { onError: 'beta' });
  else if (onError !== undefined && !has(review.tekton, 'on-error-from-param')) {
    const cause = `a task's "onError" can be a param only from Tekton ${since('on-error-from-param')} on, and this is ${review.tekton}`;
    reject(review, 'invalid-value', onError, cause, { help: 'write "continue" or "stopAndFail"' });
  }
  if (onError?.text === 'continue' && retries > 0)
    reject(review, 'conflict', keyOf(node, 'retries'), 'a task with "onError: continue" cannot have "retries"', {
      related: [{ place: onError, label: 'because of this' }],
    });
}

function checkPassedParams(review: Review, task: PipelineTask, scope: ParamScope): void {
  for (const { value } of task.params) {
    const slot = ({ string: 'value', array: 'item', object: 'text' } as const)[value.type];
    for (const scalar of scalarsOf(value)) checkParamUse(review, scalar, slot, scope);
  }
  for (const { value } of task.matrix?.params ?? [])
    if (value.type === 'array') for (const item of value.items) checkParamUse(review, item, 'item', scope);
  for (const { value } of task.matrix?.include.flatMap((entry) => entry.params) ?? [])
    if (value.type === 'string') checkParamUse(review, value.node, 'text', scope);
  for (const { input, values } of task.when) {
    if (input !== undefined) checkParamUse(review, input, 'text', scope);
    for (const value of values)
      checkParamUse(review, value, /^\$\(params\.[^)]*\[\*\]\)$/.test(value.text) ? 'item' : 'text', scope);
  }
}

export function checkPipelineTask(review: Review, task: PipelineTask, outerParams: OuterParams): void {
  const subject = subjectOf('task', task.node);
  requireOneOf(review, subject, ['name']);
  checkName(review, 'task', task.nameNode, DNS_LABEL);
  requireExactlyOne(review, subject, DEFINITION_KEYS, DEFINITION_KEYS.slice(0, 2));
  checkDefinition(review, task, outerParams);
  checkFailureHandling(review, task);
  checkGuards(review, task.when);
  checkMatrix(review, task);
  requireDistinct(review, 'param', nameNodes(task.params));
  for (const { value } of task.params)
    for (const node of scalarsOf(value)) gateArtifacts(review, node, [TASK_ARTIFACT]);
  const tables = outerParams.pooled ? [outerParams.pooled] : outerParams.inherited;
  if (tables !== undefined) checkPassedParams(review, task, { visible: tables, arrays: tables, objectsNeedKeys: true });
  const runAfter = entryOf(task.node, 'runAfter');
  if (task.isFinally && runAfter !== undefined && task.runAfter.some((name) => !isUnknown(name)))
    reject(review, 'conflict', runAfter.key, 'a finally task cannot have "runAfter"', {
      help: 'finally tasks all start together, once the others are done',
    });
}
