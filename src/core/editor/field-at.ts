/** The field at an offset, and the shape that its resource has for it. */
import type { Shape } from '../admission/shape.ts';
import { shapeOf } from '../admission/tekton-shapes.ts';
import { readTriggersResource } from '../events/triggers/resources.ts';
import { shapeOfTriggers } from '../events/triggers/shapes.ts';
import type { Resource } from '../tekton/model.ts';
import { readResource } from '../tekton/read-resource.ts';
import type { SourceFile } from '../text/span.ts';
import type { MapNode } from '../yaml/nodes.ts';
import { documentsIn, keysOf, type PathStep, pathTo, touches } from './cursor.ts';

export interface FieldAt {
  readonly document: MapNode;
  readonly resource: Resource | undefined;
  readonly path: readonly PathStep[];
  readonly keys: readonly string[];
  /** The offset is on the last step's key, and not in its value. */
  readonly isOnKey: boolean;
  /** The document's, and then one for each step. Nothing where it is not known. */
  readonly shapes: readonly (Shape | undefined)[];
}

function shapeOfDocument(document: MapNode, resource: Resource | undefined): Shape | undefined {
  if (resource !== undefined) return shapeOf(resource);
  const { kind, version } = readTriggersResource(document) ?? {};
  return kind === undefined || kind === 'Interceptor' || kind === 'ClusterInterceptor'
    ? undefined
    : shapeOfTriggers(kind, version === 'v1alpha1');
}

function shapeBelow(shape: Shape | undefined, { entry }: PathStep): Shape | undefined {
  if (typeof shape !== 'object' || shape.is === 'removed') return undefined;
  if (shape.is === 'struct') return entry && shape.fields.get(entry.key.text);
  return (shape.is === 'list') === (entry === undefined) ? shape.of : undefined;
}

export function fieldAt(file: SourceFile, offset: number): FieldAt | undefined {
  const document = documentsIn(file).findLast((each) => touches(each, offset));
  if (document === undefined) return undefined;
  const [resource, path] = [readResource(document, false), pathTo(document, offset)];
  const shapes = [shapeOfDocument(document, resource)];
  for (const step of path) shapes.push(shapeBelow(shapes.at(-1), step));
  const key = path.at(-1)?.entry?.key;
  return { document, resource, path, keys: keysOf(path), isOnKey: key !== undefined && touches(key, offset), shapes };
}
