/** What the params and results that a reference can name look like, and so the type of a value. */
import { resultNamed } from '../../engine/plan-results.ts';
import { type Plan, taskNamed } from '../../engine/plan.ts';
import type { Declaration, Param, WrittenValue } from '../../tekton/model.ts';
import type { Reference, ResultTarget, Selector } from '../../tekton/references.ts';
import { soleReference, templateOf } from '../../tekton/template.ts';
import type { ValueType } from '../../tekton/value.ts';
import { matrixParams } from '../../tekton/walk.ts';
import { memoize } from '../../text/memoize.ts';
import type { Span } from '../../text/span.ts';
import type { ScalarNode } from '../../yaml/nodes.ts';
import { isTemplated } from '../../yaml/templates.ts';
import { namesOf } from './names.ts';
import type { Setting } from './settings.ts';

export interface Shape {
  readonly name: string;
  /** Unknown for a param that is passed without being declared, if its value is a reference. */
  readonly type: ValueType | undefined;
  /** Empty where they are not declared. */
  readonly keys: readonly string[];
  readonly place: Span;
}

type Layer = ReadonlyMap<string, Shape>;

export function shapeOf({ name, type, properties, nameNode }: Declaration): Shape {
  return { name, type, keys: namesOf(properties), place: nameNode };
}

export function isFixed(text: string): boolean {
  return !text.includes('$(') && !isTemplated(text);
}

const declaredLayer = memoize(
  (declarations: readonly Declaration[]): Layer => new Map(declarations.map((each) => [each.name, shapeOf(each)])),
);

function passedShape({ name, value, nameNode }: Param): Shape {
  return {
    name,
    type: value.type !== 'string' || isFixed(value.node.text) ? value.type : undefined,
    keys: [],
    place: nameNode,
  };
}

const passedLayer = memoize(
  (params: readonly Param[]): Layer => new Map(params.map((param) => [param.name, passedShape(param)])),
);

/** Innermost first. What a caller passes is seen by a spec that it embeds, declared there or not. */
const layersOf = memoize(({ resource, plan, task, parent, body }: Setting): readonly Layer[] => {
  const layers = body ? [declaredLayer(body.params)] : [];
  if (body && task) {
    const inMatrix = matrixParams(task.source).map((param): Shape => ({ ...passedShape(param), type: 'string' }));
    layers.push(passedLayer(task.source.params), new Map(inMatrix.map((shape) => [shape.name, shape])));
  }
  if (plan) layers.push(declaredLayer(plan.spec.params));
  if (parent) layers.push(passedLayer(parent.task.source.params));
  else if (resource.kind === 'PipelineRun' || resource.kind === 'TaskRun')
    layers.push(passedLayer(resource.spec.params));
  return layers;
});

export function paramShapeIn(setting: Setting, name: string): Shape | undefined {
  for (const layer of layersOf(setting)) if (layer.has(name)) return layer.get(name);
  return undefined;
}

export function paramNamesIn(setting: Setting): Set<string> {
  return new Set(layersOf(setting).flatMap((layer) => [...layer.keys()]));
}

/** A declared result as its readers see it: that of a matrix is an array. */
export function resultShapeIn(plan: Plan | undefined, target: ResultTarget): Shape | undefined {
  const producer = plan && taskNamed(plan, target.task);
  const result = resultNamed(producer, target.result);
  if (result?.place === undefined) return undefined;
  return { name: result.name, type: producer?.matrix ? 'array' : result.type, keys: result.keys, place: result.place };
}

function shapeIn(setting: Setting, { target }: Reference): Shape | undefined {
  if (target.kind === 'param') return paramShapeIn(setting, target.name);
  return target.kind === 'result' && !target.bracketed ? resultShapeIn(setting.plan, target) : undefined;
}

/** The type of what a selector picks, if the shape has such a part. */
function pickedType({ type }: Shape, { index, key }: Selector): ValueType | undefined {
  if (key !== undefined) return type === 'object' ? 'string' : undefined;
  if (typeof index === 'number') return type === 'array' ? 'string' : undefined;
  return index === '*' && type === 'string' ? undefined : type;
}

export interface Typed {
  readonly type: ValueType;
  /** The param or result that the value is the whole of. */
  readonly source?: Shape;
  /** Tekton sees the type only once a result is filled in. */
  readonly late: boolean;
}

/** The type of a value once its references are replaced, where that is known. */
export function typeIn(setting: Setting, value: WrittenValue): Typed | undefined {
  if (value.type !== 'string') return { type: value.type, late: false };
  const template = templateOf(value.node);
  if (isTemplated(template.text)) return undefined;
  let typed: Typed = { type: 'string', late: false };
  for (const reference of template.references) {
    const { target } = reference;
    if (target.kind === 'context' && /^pipeline(?:Run)?\./.test(target.name) && setting.plan) continue;
    if (target.kind !== 'param' && target.kind !== 'result') return undefined;
    const source = shapeIn(setting, reference);
    const type = source && pickedType(source, target);
    const isSole = soleReference(template) !== undefined;
    // Tekton takes only the dotted spelling for a whole array or object.
    if (type === undefined || (type !== 'string' && (!isSole || reference.text.startsWith('$(params['))))
      return undefined;
    typed = { type, source: isSole ? source : undefined, late: typed.late || target.kind === 'result' };
  }
  return typed;
}

/** Whether a text may turn out to be any number of items. */
export function maySpread(setting: Setting, node: ScalarNode): boolean {
  if (isTemplated(node.text)) return true;
  return soleReference(templateOf(node)) !== undefined && typeIn(setting, { type: 'string', node })?.type !== 'string';
}
