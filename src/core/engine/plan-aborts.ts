/** What Tekton's controller finds wrong with a pipeline before it starts any task. */
import { resultTargetsOf } from '../tekton/references.ts';
import { placeOf, soleReference, type ValueTemplate } from '../tekton/template.ts';
import { aValueOf, type ValueType } from '../tekton/value.ts';
import { matrixParams } from '../tekton/walk.ts';
import { quote } from '../text/wording.ts';
import { textField } from '../yaml/nodes.ts';
import { resultNamed } from './plan-results.ts';
import { type Abort, type Mention, type Plan, type PlannedTask, taskNamed } from './plan.ts';

type Draft = Omit<Plan, 'certainAbort'>;

function* graphDefects(plan: Draft): Generator<Abort> {
  for (const task of plan.tasks) {
    const defect = (message: string, place = task.place): Abort => {
      return {
        reason: task.isFinally ? 'PipelineValidationFailed' : 'PipelineInvalidGraph',
        message,
        task: task.name,
        place,
      };
    };
    if (plan.positions[task.name] !== task.index) yield defect(`two tasks are named ${quote(task.name)}`);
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
        yield defect(`${quote(task.name)} waits for ${quote(name)}, which is not one of the pipeline's tasks`, place);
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

function* guardDefects(plan: Draft, task: PlannedTask): Generator<Abort> {
  const operators = plan.semantics.includes('tep-0007') ? ['in', 'notin', 'In', 'NotIn'] : ['in', 'notin'];
  for (const { kind, source, place } of task.guards) {
    if (kind === 'cel' || (operators.includes(source.operator?.text ?? '') && source.values.length > 0)) continue;
    const message = `a guard of ${quote(task.name)} needs the operator "in" or "notin", and values`;
    yield { reason: 'PipelineValidationFailed', message, task: task.name, place };
  }
}

/** The type of a value once params are replaced; unknown while a reference may still change it. */
function settledType(plan: Draft, value: ValueTemplate): ValueType | undefined {
  if (value.type !== 'string' || value.template.references.length === 0) return value.type;
  const target = soleReference(value.template)?.target;
  if (target?.kind !== 'param') return undefined;
  const isWhole = target.key === undefined && typeof target.index !== 'number';
  return isWhole ? plan.params.find((param) => param.name === target.name)?.type : 'string';
}

function* callDefects(plan: Draft, task: PlannedTask): Generator<Abort> {
  const fromMatrix = new Set(matrixParams(task.source).map((param) => param.name));
  for (const taken of task.takes) {
    const passed = task.params.find((param) => param.name === taken.name);
    const type = fromMatrix.has(taken.name) ? 'string' : passed && settledType(plan, passed.value);
    const common = { reason: 'PipelineValidationFailed', task: task.name, place: passed?.place ?? task.place } as const;
    if (passed === undefined && type === undefined && taken.default === undefined) {
      yield {
        ...common,
        message: `${quote(task.name)} does not pass the param ${quote(taken.name)}, which its Task requires`,
      };
    } else if (type !== undefined && type !== taken.type) {
      yield {
        ...common,
        message: `${quote(task.name)} passes ${aValueOf(type)} as ${quote(taken.name)}, and its Task takes ${aValueOf(taken.type)}`,
      };
    }
  }
}

function* undeclaredResults(
  plan: Draft,
  mentions: readonly Mention[],
  reason: Abort['reason'],
  task?: string,
): Generator<Abort> {
  for (const { reference, template } of mentions) {
    for (const target of resultTargetsOf(reference)) {
      const producer = taskNamed(plan, target.task);
      // Tekton does not pass a child pipeline's results on.
      if (producer?.kind !== 'pipeline' && resultNamed(producer, target.result) !== undefined) continue;
      yield {
        reason,
        message: `${quote(target.task)} has no result ${quote(target.result)}`,
        task,
        place: placeOf(template, reference),
      };
    }
  }
}

function* runDefects(plan: Draft): Generator<Abort> {
  for (const { name, nameNode } of plan.runResource?.spec.taskRunSpecs ?? []) {
    if (taskNamed(plan, name) === undefined)
      yield { reason: 'InvalidTaskRunSpecs', message: `the pipeline has no task ${quote(name)}`, place: nameNode };
  }
}

function* workspaceDefects(plan: Draft, task: PlannedTask): Generator<Abort> {
  for (const { name, node } of task.source.workspaces) {
    // Tekton looks only at a `workspace` that is spelt out.
    const given = plan.workspaces.find((workspace) => workspace.name === textField(node, 'workspace'));
    if (
      given?.optional !== true ||
      task.definition?.workspaces.find((taken) => taken.name === name)?.optional !== false
    )
      continue;
    const message = `the workspace ${quote(given.name)} is optional, and ${quote(task.name)} requires it`;
    yield { reason: 'RequiredWorkspaceMarkedOptional', message, task: task.name, place: node };
  }
}

function* defects(plan: Draft): Generator<Abort> {
  yield* graphDefects(plan);
  for (const task of plan.tasks) yield* guardDefects(plan, task);
  yield* runDefects(plan);
  for (const task of plan.tasks) yield* callDefects(plan, task);
  for (const task of plan.tasks) yield* undeclaredResults(plan, task.mentions, 'InvalidTaskResultReference', task.name);
  for (const result of plan.results) yield* undeclaredResults(plan, result.mentions, 'InvalidPipelineResultReference');
  for (const task of plan.tasks) yield* workspaceDefects(plan, task);
}

/** The first, in the order in which Tekton looks. */
export function firstCertainAbort(plan: Draft): Abort | undefined {
  for (const defect of defects(plan)) return defect;
  return undefined;
}
