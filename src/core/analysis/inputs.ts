/**
 * Inputs: the params, results, context variables and failure reasons that vary from run to run and that a guard can
 * read.
 */
import { resultNamed } from '../engine/plan-results.ts';
import { type Mention, type Plan, type PlannedResult, type PlannedTask, taskNamed } from '../engine/plan.ts';
import { sourcesOf } from '../engine/resolve.ts';
import type { ParamTarget, Reference, ResultTarget, Selector } from '../tekton/references.ts';

interface Part {
  readonly key?: string;
  readonly index?: number;
}

export type InputTarget =
  | ({ readonly kind: 'param'; readonly name: string } & Part)
  | ({ readonly kind: 'result'; readonly task: string; readonly result: string } & Part)
  | { readonly kind: 'context'; readonly name: string }
  /** Why a task failed, as `$(tasks.X.reason)` gives it. */
  | { readonly kind: 'reason'; readonly task: string };

export type Input = InputTarget & {
  /** The same in two versions of a pipeline, and unlike that of any other input. */
  readonly id: string;
  /** As it is called in a sentence: `mode`, `probe.changed`. */
  readonly label: string;
  readonly isArray: boolean;
};

function partOf({ key, index }: Selector): Part {
  if (key !== undefined) return { key };
  return typeof index === 'number' ? { index } : {};
}

function suffixOf({ key, index }: Part): string {
  if (key !== undefined) return `.${key}`;
  return index === undefined ? '' : `[${index}]`;
}

export function paramInput(plan: Plan, target: ParamTarget): Input {
  const part = partOf(target);
  const suffix = suffixOf(part);
  const label = target.name + suffix;
  const isArray = suffix === '' && plan.params.find(({ name }) => name === target.name)?.type === 'array';
  return { kind: 'param', name: target.name, label, isArray, id: `param${isArray ? 's' : ''} ${label}`, ...part };
}

export function producerOf(
  plan: Plan,
  target: { task: string; result: string },
): { task?: PlannedTask; result?: PlannedResult } {
  const task = taskNamed(plan, target.task);
  return { task, result: resultNamed(task, target.result) };
}

export function resultInput(plan: Plan, target: Pick<ResultTarget, 'task' | 'result' | 'key' | 'index'>): Input {
  const { task, result } = producerOf(plan, target);
  // Every run of a matrix is taken to write the same string.
  const part = partOf(task?.matrix === undefined ? target : {});
  const suffix = suffixOf(part);
  const label = `${target.task}.${target.result}${suffix}`;
  const isArray = suffix === '' && result?.type === 'array';
  return {
    kind: 'result',
    task: target.task,
    result: target.result,
    label,
    isArray,
    id: `result${isArray ? 's' : ''} ${label}`,
    ...part,
  };
}

export function contextInput(name: string): Input {
  return { kind: 'context', name, label: `context.${name}`, isArray: false, id: `context ${name}` };
}

export function reasonInput(task: string): Input {
  return { kind: 'reason', task, label: `the reason that ${task} fails with`, isArray: false, id: `reason ${task}` };
}

/** The context variables that a scenario can set. */
export const SETTABLE_CONTEXT = ['pipelineRun.namespace', 'pipelineRun.name'];

/** The mention that a reference in a task's guard or matrix belongs to. Equal text has equal meaning. */
export function mentionOf(task: PlannedTask, reference: Reference): Mention | undefined {
  return task.mentions.find((mention) => mention.reference.text === reference.text);
}

/** The inputs from which a reference can get its value: several for a chain. */
export function inputsBehind(plan: Plan, task: PlannedTask, reference: Reference): Input[] {
  const { target } = reference;
  if (target.kind === 'param') return [paramInput(plan, target)];
  if (target.kind === 'context') return SETTABLE_CONTEXT.includes(target.name) ? [contextInput(target.name)] : [];
  if (target.kind === 'task-reason') return [reasonInput(target.task)];
  const mention = mentionOf(task, reference);
  return (mention === undefined ? [] : sourcesOf(plan, mention)).flatMap((source) => {
    if (source.kind === 'written') return resultInput(plan, source.target);
    return source.kind === 'param' ? paramInput(plan, source.target) : [];
  });
}
