/** The params that a reference can name where it stands, with their types. */
import { declaredShape, passedShape, type Shape, type Shapes } from '../../engine/value-types.ts';
import type { Declaration, Param } from '../../tekton/model.ts';
import { matrixParams } from '../../tekton/walk.ts';
import { memoize } from '../../text/memoize.ts';
import type { CallSite } from './call-sites.ts';

type Layer = ReadonlyMap<string, Shape>;

const declaredLayer = memoize(
  (declarations: readonly Declaration[]): Layer =>
    new Map(declarations.map((each) => [each.name, declaredShape(each)])),
);

const passedLayer = memoize(
  (params: readonly Param[]): Layer => new Map(params.map((param) => [param.name, passedShape(param)])),
);

/**
 * The sets of params in scope, innermost first. An embedded spec sees what its caller passes, even if it does not
 * declare it.
 */
const layersOf = memoize(({ resource, plan, task, parent, body }: CallSite): readonly Layer[] => {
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

export function paramShapeIn(site: CallSite, name: string): Shape | undefined {
  for (const layer of layersOf(site)) if (layer.has(name)) return layer.get(name);
  return undefined;
}

export function paramNamesIn(site: CallSite): Set<string> {
  return new Set(layersOf(site).flatMap((layer) => [...layer.keys()]));
}

export function shapesAt(site: CallSite): Shapes {
  return { plan: site.plan, param: (name) => paramShapeIn(site, name) };
}
