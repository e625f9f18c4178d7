/** Follows a param back through the calls that pass it on, to where its value is written. */
import { taskNamed, type Plan, type PlannedResult } from '../engine/plan.ts';
import type { TaskCall } from '../engine/task-calls.ts';
import { fromSource } from '../shell/text.ts';
import type { Param, Step, StepActionSpec, TaskRun, TaskSpec, WrittenValue } from '../tekton/model.ts';
import { type Reference, type Selector, targetInsideTask } from '../tekton/references.ts';
import { renderText, templateOf } from '../tekton/template.ts';
import { matrixParams } from '../tekton/walk.ts';
import type { ScalarNode } from '../yaml/nodes.ts';
import { isTemplated } from '../yaml/templates.ts';

/** Within a Task. With no caller, anyone may call it. */
export interface InTask {
  readonly task: TaskSpec;
  readonly call?: TaskCall;
  readonly run?: TaskRun;
}

/** Where a text stands, which decides what its references mean. */
export type Surroundings =
  | InTask
  /** Within a pipeline, outside its Tasks. */
  | { readonly task?: undefined; readonly plan: Plan; readonly parent: TaskCall | undefined }
  /** In a run, where no param is filled in. */
  | { readonly task?: undefined; readonly plan?: undefined };

/** The values that a param can have, as they are written. */
interface Values {
  readonly written: readonly WrittenValue[];
  readonly surroundings: Surroundings;
  /** Whoever starts the run or calls the Task can give another. */
  readonly isOpen: boolean;
}

const IN_RUN: Surroundings = {};
/** Defaults can refer to each other, without end or many times over. */
const MOST_LOOKUPS = 200;

function valuesNamed(params: readonly Param[], name: string): WrittenValue[] {
  return params.filter((param) => param.name === name).map(({ value }) => value);
}

function passedBy({ plan, task, parent }: TaskCall, name: string): Values | undefined {
  // Each item of a matrix's axis is the value for one run.
  const ofMatrix = valuesNamed(matrixParams(task.source), name).flatMap((value): WrittenValue[] =>
    value.type === 'array' ? value.items.map((node) => ({ type: 'string', node })) : [value],
  );
  const written = [...valuesNamed(task.source.params, name), ...ofMatrix];
  return written.length === 0 ? undefined : { written, surroundings: { plan, parent }, isOpen: ofMatrix.length > 0 };
}

function givenBy(run: { spec: { params: readonly Param[] } } | undefined, name: string): Values | undefined {
  const written = valuesNamed(run?.spec.params ?? [], name);
  return written.length === 0 ? undefined : { written, surroundings: IN_RUN, isOpen: false };
}

export function valuesOf(name: string, surroundings: Surroundings): Values | undefined {
  const byDefault = (spec: Pick<TaskSpec, 'params'>, isOpen: boolean): Values | undefined => {
    const declared = spec.params.find((param) => param.name === name);
    if (isOpen && declared?.enum.length)
      return { written: declared.enum.map((node) => ({ type: 'string', node })), surroundings, isOpen: false };
    return declared && { written: declared.default ? [declared.default] : [], surroundings, isOpen };
  };
  if (surroundings.task !== undefined) {
    const { task, call, run } = surroundings;
    if (call === undefined) return givenBy(run, name) ?? byDefault(task, run === undefined);
    const ofPipeline = (): Values | undefined =>
      call.task.source.taskSpec && valuesOf(name, { plan: call.plan, parent: call.parent });
    return passedBy(call, name) ?? ofPipeline() ?? byDefault(task, false);
  }
  if (surroundings.plan === undefined) return undefined;
  const { plan, parent } = surroundings;
  if (parent !== undefined) return passedBy(parent, name) ?? byDefault(plan.spec, false);
  return givenBy(plan.runResource, name) ?? byDefault(plan.spec, plan.runResource === undefined);
}

export function scalarsOf(value: WrittenValue, { index, key }: Selector): readonly ScalarNode[] {
  if (value.type === 'string') return [value.node];
  if (value.type === 'object') return value.entries.filter(([name]) => name === key).map(([, node]) => node);
  return typeof index === 'number' ? value.items.slice(index, index + 1) : value.items;
}

/** A result that a text is made of. */
export interface ResultSource {
  readonly call: TaskCall;
  readonly result: PlannedResult;
}

export interface Sources {
  /** The defaults and passed values on the way. */
  readonly scalars: ScalarNode[];
  readonly results: ResultSource[];
  /** Some part is not written in these files. */
  isOpen: boolean;
}

/** The result that a reference reads, if it is a whole string whose Task is known. */
export function resultRead({ target }: Reference, surroundings: Surroundings): ResultSource | undefined {
  const pipeline =
    surroundings.task === undefined ? surroundings : surroundings.call?.task.source.taskSpec && surroundings.call;
  if (target.kind !== 'result' || pipeline?.plan === undefined) return undefined;
  const task = taskNamed(pipeline.plan, target.task);
  const result = task?.results.find(({ name }) => name === target.result);
  if (task?.definition === undefined || result?.type !== 'string') return undefined;
  return { call: { plan: pipeline.plan, task, parent: pipeline.parent }, result };
}

/** All that can go into the value of a reference. */
export function sourcesOf(reference: Reference, surroundings: Surroundings): Sources {
  const sources: Sources = { scalars: [], results: [], isOpen: false };
  const follow = (each: Reference, around: Surroundings): void => {
    const target = targetInsideTask(each);
    const values = target.kind === 'param' ? valuesOf(target.name, around) : undefined;
    const result = resultRead(each, around);
    if (result !== undefined) sources.results.push(result);
    sources.isOpen ||=
      values === undefined ? target.kind === 'param' || target.kind === 'result' : values.written.length === 0;
    if (values === undefined || target.kind !== 'param') return;
    sources.isOpen ||= values.isOpen && values.surroundings === around;
    for (const scalar of values.written.flatMap((value) => scalarsOf(value, target))) {
      if (sources.scalars.includes(scalar)) continue;
      sources.scalars.push(scalar);
      sources.isOpen ||= isTemplated(scalar.text) || scalar.text.includes('$(tt.');
      for (const inner of templateOf(scalar).references) follow(inner, values.surroundings);
    }
  };
  follow(reference, surroundings);
  return sources;
}

/** What a step gives for a reference within its StepAction. */
export function scalarsForAction({ target }: Reference, step: Step, action: StepActionSpec): readonly ScalarNode[] {
  if (target.kind !== 'param') return [];
  const value =
    valuesNamed(step.params, target.name)[0] ?? action.params.find(({ name }) => name === target.name)?.default;
  return value === undefined ? [] : scalarsOf(value, target);
}

/** The same for a reference within a StepAction, whose params come from the step that calls it. */
export function sourcesInAction(reference: Reference, step: Step, action: StepActionSpec, inTask: InTask): Sources {
  const scalars = scalarsForAction(reference, step, action);
  const inner = scalars.flatMap((scalar) => templateOf(scalar).references).map((each) => sourcesOf(each, inTask));
  return {
    scalars: [...scalars, ...inner.flatMap((each) => each.scalars)],
    results: inner.flatMap(({ results }) => results),
    isOpen: inner.some(({ isOpen }) => isOpen),
  };
}

/** Parts the items of an array within a text. */
export const NEXT_ITEM = '\0';
const LONGEST_TEXT = 20_000;

/** Gives the text that stands for a reference whose value is not written in the files. */
export type StandIn = (reference: Reference, surroundings: Surroundings) => string;

/** A reference's value as a partly known text, in the form that `shell/text.ts` describes. */
export function textOfReference(
  reference: Reference,
  surroundings: Surroundings,
  standIn: StandIn,
  budget = { left: MOST_LOOKUPS },
): string {
  const target = targetInsideTask(reference);
  const values = target.kind === 'param' && budget.left-- > 0 ? valuesOf(target.name, surroundings) : undefined;
  const [only] = values?.written ?? [];
  if (
    values === undefined ||
    only === undefined ||
    values.written.length > 1 ||
    values.isOpen ||
    target.kind !== 'param'
  )
    return standIn(reference, surroundings);
  const scalars = scalarsOf(only, target);
  if (scalars.some(({ text }) => isTemplated(text) || text.length > LONGEST_TEXT))
    return standIn(reference, surroundings);
  return scalars
    .map((scalar) => filledIn(scalar, (inner) => textOfReference(inner, values.surroundings, standIn, budget)))
    .join(NEXT_ITEM);
}

export function filledIn(scalar: ScalarNode, valueOf: (reference: Reference) => string): string {
  return renderText({ references: templateOf(scalar).references, text: fromSource(scalar.text) }, valueOf);
}
