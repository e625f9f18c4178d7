/** The types of params and results, and of the values that refer to them. */
import type { Declaration, Param, WrittenValue } from '../tekton/model.ts';
import type { Reference, ResultTarget, Selector } from '../tekton/references.ts';
import { soleReference, templateOf } from '../tekton/template.ts';
import type { ValueType } from '../tekton/value.ts';
import type { Span } from '../text/span.ts';
import type { ScalarNode } from '../yaml/nodes.ts';
import { isTemplated } from '../yaml/templates.ts';
import { resultNamed } from './plan-results.ts';
import { type Plan, taskNamed } from './plan.ts';

/** The type and keys of a param or result. */
export interface Shape {
  readonly name: string;
  /** Unknown for a param that is passed without being declared, if its value is a reference. */
  readonly type: ValueType | undefined;
  /** Empty where they are not declared. */
  readonly keys: readonly string[];
  readonly place: Span;
}

/** The params and results that the references in a value can name. */
export interface Shapes {
  /** Absent outside a pipeline. */
  readonly plan: Plan | undefined;
  param(name: string): Shape | undefined;
}

/** Whether a text has neither a reference nor a template in it, so that Tekton sees it as it is written. */
export function isFixed(text: string): boolean {
  return !text.includes('$(') && !isTemplated(text);
}

export function declaredShape({ name, type, properties, nameNode }: Declaration): Shape {
  return { name, type, keys: properties.map((property) => property.name), place: nameNode };
}

export function passedShape({ name, value, nameNode }: Param): Shape {
  const type = value.type !== 'string' || isFixed(value.node.text) ? value.type : undefined;
  return { name, type, keys: [], place: nameNode };
}

/** A declared result as its readers see it. The result of a task with a matrix is an array. */
export function resultShapeIn(plan: Plan | undefined, target: ResultTarget): Shape | undefined {
  const producer = plan && taskNamed(plan, target.task);
  const result = resultNamed(producer, target.result);
  if (result?.place === undefined) return undefined;
  return { name: result.name, type: producer?.matrix ? 'array' : result.type, keys: result.keys, place: result.place };
}

/** A pipeline sees the params that it declares, and those that a run which embeds it passes. */
export function shapesInPipeline(plan: Plan): Shapes {
  const { spec, owner } = plan;
  return {
    plan,
    param(name) {
      const declared = spec.params.findLast((param) => param.name === name);
      if (declared !== undefined) return declaredShape(declared);
      const passed =
        owner.kind === 'PipelineRun' ? owner.spec.params.findLast((param) => param.name === name) : undefined;
      return passed && passedShape(passed);
    },
  };
}

function shapeNamedBy(shapes: Shapes, { target }: Reference): Shape | undefined {
  if (target.kind === 'param') return shapes.param(target.name);
  return target.kind === 'result' && !target.bracketed ? resultShapeIn(shapes.plan, target) : undefined;
}

/** The type of what a selector picks, if the shape has such a part. */
function pickedType({ type }: Shape, { index, key }: Selector): ValueType | undefined {
  if (key !== undefined) return type === 'object' ? 'string' : undefined;
  if (typeof index === 'number') return type === 'array' ? 'string' : undefined;
  return index === '*' && type === 'string' ? undefined : type;
}

export interface KnownType {
  readonly type: ValueType;
  /** The param or result that the value refers to, if the value is one reference and nothing else. */
  readonly source?: Shape;
  /** Tekton sees the type only once the result is filled in. */
  readonly readsResult: boolean;
}

/** The type of a value once all its references are replaced, where that is known. */
export function typeOnceReplaced(shapes: Shapes, value: WrittenValue): KnownType | undefined {
  if (value.type !== 'string') return { type: value.type, readsResult: false };
  const template = templateOf(value.node);
  if (isTemplated(template.text)) return undefined;
  let known: KnownType = { type: 'string', readsResult: false };
  for (const reference of template.references) {
    const { target } = reference;
    if (target.kind === 'context' && /^pipeline(?:Run)?\./.test(target.name) && shapes.plan) continue;
    if (target.kind !== 'param' && target.kind !== 'result') return undefined;
    const source = shapeNamedBy(shapes, reference);
    const type = source && pickedType(source, target);
    const isSole = soleReference(template) !== undefined;
    // Tekton takes only the dotted spelling for a whole array or object.
    if (type === undefined || (type !== 'string' && (!isSole || reference.text.startsWith('$(params['))))
      return undefined;
    known = { type, source: isSole ? source : undefined, readsResult: known.readsResult || target.kind === 'result' };
  }
  return known;
}

/**
 * The type that the engine checks before any task starts: that of a value with no references, or of one that is a
 * single reference to a param. The engine checks every other value when it launches the task.
 */
export function typeAtStart(plan: Pick<Plan, 'params'>, value: WrittenValue): KnownType | undefined {
  const template = value.type === 'string' ? templateOf(value.node) : undefined;
  if (template === undefined || template.references.length === 0) return { type: value.type, readsResult: false };
  const target = soleReference(template)?.target;
  if (target?.kind !== 'param') return undefined;
  const isWhole = target.key === undefined && typeof target.index !== 'number';
  const type = isWhole ? plan.params.find((param) => param.name === target.name)?.type : 'string';
  return type && { type, readsResult: false };
}

/** Whether one item of a list may be replaced by any number of items, as a reference to an array is. */
export function maySpread(shapes: Shapes, node: ScalarNode): boolean {
  if (isTemplated(node.text)) return true;
  if (soleReference(templateOf(node)) === undefined) return false;
  return typeOnceReplaced(shapes, { type: 'string', node })?.type !== 'string';
}
