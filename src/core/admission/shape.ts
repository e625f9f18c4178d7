/** A shape describes the fields and types that a node may have. These are the building blocks of shapes. */

/** `port` is a number or a name; the content of `any` is not checked. */
export type Leaf = 'string' | 'boolean' | 'int32' | 'int64' | 'duration' | 'quantity' | 'port' | 'any';

export interface Struct {
  readonly is: 'struct';
  readonly fields: Map<string, Shape>;
  /** Problems inside a pipeline task carry its name. In a resource's metadata, stray keys are dropped. */
  readonly role?: 'pipeline-task' | 'metadata';
}

export type Shape =
  | Leaf
  | Struct
  | { readonly is: 'list' | 'map'; readonly of: Shape }
  /** A field that still decodes, and that Tekton refuses once it is set. */
  | { readonly is: 'removed'; readonly help: string };

export type Fields = Readonly<Record<string, Shape>>;

/** Fields that all have one shape. `names` is separated by spaces. */
export function each(names: string, shape: Shape): Fields {
  return Object.fromEntries(names.split(' ').map((name) => [name, shape]));
}

/** A part that is a string lists, separated by spaces, the names of fields of type string. */
export function struct(...parts: (string | Fields)[]): Struct {
  const fields = new Map<string, Shape>();
  for (const part of parts) {
    if (typeof part === 'string') for (const name of part.split(' ')) fields.set(name, 'string');
    else for (const name in part) fields.set(name, part[name] ?? 'any');
  }
  return { is: 'struct', fields };
}

export function list(of: Shape): Shape {
  return { is: 'list', of };
}

export function map(of: Shape): Shape {
  return { is: 'map', of };
}

export const STRINGS = list('string');
export const STRING_MAP = map('string');

export function isStruct(shape: Shape | undefined): shape is Struct {
  return typeof shape === 'object' && shape.is === 'struct';
}
