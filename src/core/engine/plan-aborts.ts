/** The aborts that Tekton's controller finds in a pipeline before it starts any task, whatever the run's params. */
import { refusalOf } from '../resolve/resolver-params.ts';
import { resultTargetsOf } from '../tekton/references.ts';
import { placeOf } from '../tekton/template.ts';
import { typeWithArticle } from '../tekton/value.ts';
import { matrixParams } from '../tekton/walk.ts';
import { groupBy } from '../text/group-by.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import {
  argumentsIn,
  isOptionalForRequired,
  lackingParams,
  typeReceived,
  unmatchedTaskRunSpecs,
  whyResultIsUndeclared,
} from './call-checks.ts';
import { abortForChildPipeline, abortForUncountedMatrix } from './old-releases.ts';
import { type Abort, type Mention, type Plan, type PlannedTask, taskNamed } from './plan.ts';
import { typeAtStart } from './value-types.ts';

type UncheckedPlan = Omit<Plan, 'certainAbort'>;

function* graphAborts(plan: UncheckedPlan): Generator<Abort> {
  for (const task of plan.tasks) {
    const abort = (message: string, place = task.place): Abort => {
      return {
        reason: task.isFinally ? 'PipelineValidationFailed' : 'PipelineInvalidGraph',
        message,
        task: task.name,
        place,
      };
    };
    if (plan.positions[task.name] !== task.index) yield abort(`two tasks are named ${quote(task.name)}`);
    const awaited = [
      ...task.source.runAfter.map((name) => ({ name: name.text, place: name, mayBeFinally: false })),
      ...task.mentions.flatMap(({ reference, template, site }) => {
        // Of a finally task, Tekton checks only what the params and guards read.
        const mayBeFinally = task.isFinally && site !== 'params' && site !== 'when';
        return resultTargetsOf(reference).map((target) => ({ name: target.task, place: template.node, mayBeFinally }));
      }),
    ];
    for (const { name, place, mayBeFinally } of awaited) {
      const parent = taskNamed(plan, name);
      if (parent === undefined || (parent.isFinally && !mayBeFinally))
        yield abort(`${quote(task.name)} waits for ${quote(name)}, which is not one of the pipeline's tasks`, place);
    }
  }
  const ordered = new Set(plan.order);
  const stuck = plan.tasks.find((task) => !ordered.has(task.index));
  if (stuck !== undefined) {
    yield {
      reason: 'PipelineInvalidGraph',
      message: `${quote(stuck.name)} waits for tasks that wait for each other`,
      task: stuck.name,
      place: stuck.place,
    };
  }
}

function* guardAborts(plan: UncheckedPlan, task: PlannedTask): Generator<Abort> {
  const operators = plan.semantics.includes('tep-0007') ? ['in', 'notin', 'In', 'NotIn'] : ['in', 'notin'];
  for (const { kind, source, place } of task.guards) {
    if (kind === 'cel' || (operators.includes(source.operator?.text ?? '') && source.values.length > 0)) continue;
    const message = `a guard of ${quote(task.name)} needs the operator "in" or "notin", and values`;
    yield { reason: 'PipelineValidationFailed', message, task: task.name, place };
  }
}

function* callAborts(plan: UncheckedPlan, task: PlannedTask): Generator<Abort> {
  if (task.definition === undefined || task.definition.params.length === 0) return;
  const call = { params: task.source.params, matrix: matrixParams(task.source), spec: task.definition };
  const [lacking, passed] = [lackingParams(call), groupBy(argumentsIn(call), ({ param }) => param.name)];
  const abort = (message: string, place: Span = task.place): Abort => {
    return { reason: 'PipelineValidationFailed', message: `${quote(task.name)} ${message}`, task: task.name, place };
  };
  for (const declared of call.spec.params) {
    const { name } = declared;
    if (lacking.has(declared)) yield abort(`does not pass the param ${quote(name)}, which its Task requires`);
    const ofName = passed.get(name) ?? [];
    const argument = ofName.find(({ inMatrix }) => inMatrix) ?? ofName[0];
    const type = argument && typeReceived(argument, ({ value }) => typeAtStart(plan, value))?.type;
    if (type === undefined || type === declared.type) continue;
    yield abort(
      `passes ${typeWithArticle(type)} as ${quote(name)}, and its Task takes ${typeWithArticle(declared.type)}`,
      ofName.find(({ inMatrix }) => !inMatrix)?.param.value.node,
    );
  }
}

function* resultAborts(
  plan: UncheckedPlan,
  mentions: readonly Mention[],
  reason: Abort['reason'],
  task?: string,
): Generator<Abort> {
  for (const { reference, template } of mentions) {
    for (const target of resultTargetsOf(reference)) {
      if (whyResultIsUndeclared(plan, target) === undefined) continue;
      yield {
        reason,
        message: `${quote(target.task)} has no result ${quote(target.result)}`,
        task,
        place: placeOf(template, reference),
      };
    }
  }
}

function* taskRunSpecAborts(plan: UncheckedPlan): Generator<Abort> {
  for (const { name, nameNode } of unmatchedTaskRunSpecs(plan))
    yield { reason: 'InvalidTaskRunSpecs', message: `the pipeline has no task ${quote(name)}`, place: nameNode };
}

function* resolverAborts(plan: UncheckedPlan): Generator<Abort> {
  for (const { name, source } of plan.tasks) {
    const refusal = refusalOf(source.taskRef ?? source.pipelineRef);
    const reason = source.taskRef ? 'CouldntGetTask' : 'CouldntGetPipeline';
    if (refusal) yield { reason, message: `for ${quote(name)}, ${refusal.message}`, task: name, place: refusal.place };
  }
}

function* workspaceAborts(plan: UncheckedPlan, task: PlannedTask): Generator<Abort> {
  for (const binding of task.source.workspaces) {
    if (!isOptionalForRequired(plan, task, binding)) continue;
    const message = `the workspace ${quote(binding.workspace.text)} is optional, and ${quote(task.name)} requires it`;
    yield { reason: 'RequiredWorkspaceMarkedOptional', message, task: task.name, place: binding.node };
  }
}

function* certainAborts(plan: UncheckedPlan): Generator<Abort | undefined> {
  yield* graphAborts(plan);
  for (const task of plan.tasks) yield* guardAborts(plan, task);
  yield* taskRunSpecAborts(plan);
  yield* resolverAborts(plan);
  yield abortForChildPipeline(plan);
  for (const task of plan.tasks) yield* callAborts(plan, task);
  yield abortForUncountedMatrix(plan);
  for (const task of plan.tasks) yield* resultAborts(plan, task.mentions, 'InvalidTaskResultReference', task.name);
  for (const result of plan.results) yield* resultAborts(plan, result.mentions, 'InvalidPipelineResultReference');
  for (const task of plan.tasks) yield* workspaceAborts(plan, task);
}

/** The first abort, in the order of Tekton's checks. */
export function firstCertainAbort(plan: UncheckedPlan): Abort | undefined {
  for (const abort of certainAborts(plan)) if (abort !== undefined) return abort;
  return undefined;
}
