import type { PipelineSpec, PipelineTask } from '../tekton/model.ts';
import { allTasks, matrixParams } from '../tekton/walk.ts';
import { scalarsOf } from '../tekton/written-value.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import { field, mapField } from '../yaml/nodes.ts';
import { didYouMean, givenNames, nameNodes, requireDistinct, requireOneOf, subjectOf } from './constraints.ts';
import { checkCycles, type Dependency } from './cycles.ts';
import { checkParamDeclarations, requireProperties } from './declarations.ts';
import { declaredParams } from './param-table.ts';
import { checkPipelineResult } from './pipeline-results.ts';
import { checkPipelineTask } from './pipeline-task.ts';
import { givenEntry, isUnknown, keyOf, lacks, mayHaveUnknownNames } from './presence.ts';
import { isV1beta1, reject, type Review } from './review.ts';
import { indexTasks } from './task-index.ts';
import { checkMatrixConsumers, checkTaskReferences } from './task-references.ts';
import type { OuterParams } from './task.ts';
import { checkContextVariables } from './variables.ts';

const CONTEXTS = {
  'context.pipelineRun': ['name', 'namespace', 'uid'],
  'context.pipeline': ['name'],
  'context.pipelineTask': ['retries'],
};

/** Tekton checks context variables only in the last task of each section. */
function checkContexts(review: Review, spec: PipelineSpec): void {
  for (const section of ['tasks', 'finally'] as const) {
    const task = spec[section].at(-1);
    if (task === undefined || mayHaveUnknownNames(spec.node, section)) continue;
    for (const { value } of [...task.params, ...matrixParams(task)])
      for (const scalar of scalarsOf(value)) checkContextVariables({ ...review, task: task.name }, scalar, CONTEXTS);
  }
}

function checkHasTasks(review: Review, { node }: PipelineSpec, place: Span): void {
  // A spec with only a description, or only params, is admitted.
  const isEmpty = node.entries.every(({ key }) => lacks(node, key.text));
  if (isEmpty) requireOneOf(review, { node, noun: 'a pipeline', place }, ['tasks']);
  const final = givenEntry(node, 'finally');
  if (final) requireOneOf(review, { node, noun: 'a pipeline with "finally"', place: final.key }, ['tasks']);
}

export function checkPipelineSpec(
  review: Review,
  spec: PipelineSpec,
  place: Span,
  outerParamsOf: (task: PipelineTask) => OuterParams,
): void {
  const index = indexTasks(spec);
  const dependencies = new Map<PipelineTask, Dependency[]>();
  checkHasTasks(review, spec, place);
  checkParamDeclarations(review, spec.params);
  for (const { node } of spec.workspaces) requireOneOf(review, subjectOf('workspace', node), ['name']);
  requireDistinct(review, 'workspace', givenNames(spec.workspaces));
  requireDistinct(review, 'task', givenNames(allTasks(spec)));
  for (const task of allTasks(spec)) {
    const ofTask = { ...review, task: task.name };
    checkPipelineTask(ofTask, task, outerParamsOf(task));
    dependencies.set(task, checkTaskReferences(ofTask, task, index));
    if (task.pipelineSpec !== undefined && !isV1beta1(review))
      checkPipelineSpec(
        { ...ofTask, inChildPipeline: true },
        task.pipelineSpec,
        keyOf(task.node, 'pipelineSpec'),
        () => ({}),
      );
  }
  checkCycles(review, dependencies);
  checkMatrixConsumers(review, spec.tasks, index);
  checkContexts(review, spec);
  for (const result of spec.results) checkPipelineResult(review, result, index);
}

/** `declared` holds the names that a task may bind; it is absent where some are unknown. */
export function checkTaskWorkspaces(
  review: Review,
  task: PipelineTask,
  declared: ReadonlySet<string> | undefined,
): void {
  const ofTask = { ...review, task: task.name };
  requireDistinct(ofTask, 'workspace', nameNodes(task.workspaces));
  for (const { workspace, node } of task.workspaces) {
    const isNameUnknown = isUnknown(workspace) || (field(node, 'workspace') === undefined && !lacks(node, 'workspace'));
    if (declared === undefined || declared.has(workspace.text) || isNameUnknown) continue;
    const advice = didYouMean(review, workspace.text, declared, 'declare it under the pipeline\'s "workspaces"');
    const cause = `the pipeline declares no workspace ${quote(workspace.text)}`;
    if (workspace.text === '') requireOneOf(ofTask, subjectOf('workspace', node), ['name']);
    else reject(ofTask, 'unknown-reference', workspace, cause, { ...advice, origin: declared });
  }
}

/** Nothing is propagated to a standalone Pipeline, so it must declare all that it uses. */
export function checkPipeline(review: Review, spec: PipelineSpec, place: Span): void {
  const params = declaredParams(spec);
  const inherited = [params];
  checkPipelineSpec(review, spec, place, () => ({ inherited }));
  if (allTasks(spec).some((task) => mapField(task.node, 'taskSpec'))) requireProperties(review, params);
  const workspaces = new Set(spec.workspaces.map(({ name }) => name));
  const isIncomplete = mayHaveUnknownNames(spec.node, 'workspaces') || workspaces.has('');
  for (const task of allTasks(spec)) checkTaskWorkspaces(review, task, isIncomplete ? undefined : workspaces);
}
