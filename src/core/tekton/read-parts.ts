/** Reads the parts that Tasks, Pipelines and runs share. */
import {
  entryOf,
  field,
  flagField,
  mapField,
  type MapNode,
  mapsField,
  scalarAt,
  scalarField,
  scalarsField,
  textField,
  type YamlNode,
} from '../yaml/nodes.ts';
import type {
  Declaration,
  Guard,
  Named,
  Param,
  ParamDeclaration,
  Property,
  ResourceRef,
  ResultDeclaration,
  ResultOverride,
  WorkspaceDeclaration,
  WrittenValue,
} from './model.ts';
import type { ValueType } from './value.ts';
import { readValue } from './written-value.ts';

export function emptyMapAt({ file, start, end }: YamlNode): MapNode {
  return { kind: 'map', file, start, end, anchored: false, entries: [], flow: false };
}

export function readNamed(node: MapNode, key = 'name'): Named {
  const nameNode = scalarField(node, key) ?? scalarAt(node.entries[0]?.key ?? node, '');
  return { name: nameNode.text, nameNode, node };
}

function valueField(node: YamlNode, key: string): WrittenValue | undefined {
  const value = field(node, key);
  return value && readValue(value);
}

export function readParams(parent: MapNode, key = 'params'): Param[] {
  return mapsField(parent, key).map((node) => {
    const { name, nameNode } = readNamed(node);
    return { name, nameNode, node, value: readValue(entryOf(node, 'value')?.value ?? scalarAt(nameNode, '')) };
  });
}

function readProperties(declaration: MapNode): Property[] {
  return (mapField(declaration, 'properties')?.entries ?? []).map(({ key, value }) => ({
    name: key.text,
    nameNode: key,
    node: value.kind === 'map' ? value : emptyMapAt(value),
    default: valueField(value, 'default'),
    optional: flagField(value, 'optional'),
  }));
}

function readDeclaration(node: MapNode, infersTypeFromDefault: boolean): Declaration {
  const { name, nameNode } = readNamed(node);
  const given = textField(node, 'type');
  const defaultValue = valueField(node, 'default');
  let type: ValueType = 'string';
  if (given === 'string' || given === 'array' || given === 'object') type = given;
  else if (field(node, 'properties') !== undefined) type = 'object';
  else if (infersTypeFromDefault) type = defaultValue?.type ?? 'string';
  return { name, nameNode, node, type, properties: readProperties(node), default: defaultValue };
}

export function readParamDeclarations(parent: MapNode): ParamDeclaration[] {
  return mapsField(parent, 'params').map((node) =>
    Object.assign(readDeclaration(node, true), { enum: scalarsField(node, 'enum') }),
  );
}

export function readResultDeclarations(parent: MapNode): ResultDeclaration[] {
  return mapsField(parent, 'results').map((node) =>
    Object.assign(readDeclaration(node, false), {
      optional: flagField(node, 'optional'),
      value: valueField(node, 'value'),
    }),
  );
}

export function readResultOverrides(parent: MapNode): ResultOverride[] {
  return mapsField(parent, 'results').map((node) =>
    Object.assign(readNamed(node), { default: valueField(node, 'default') }),
  );
}

export function readWorkspaceDeclarations(parent: MapNode): WorkspaceDeclaration[] {
  return mapsField(parent, 'workspaces').map((node) =>
    Object.assign(readNamed(node), { optional: flagField(node, 'optional') }),
  );
}

export function readGuards(parent: MapNode): Guard[] {
  return mapsField(parent, 'when').map((node) => {
    const cel = scalarField(node, 'cel');
    return {
      node,
      input: scalarField(node, 'input'),
      operator: scalarField(node, 'operator'),
      values: scalarsField(node, 'values'),
      cel: cel?.text === '' ? undefined : cel,
    };
  });
}

export function readRef(parent: MapNode, key: string): ResourceRef | undefined {
  const node = mapField(parent, key);
  return (
    node && {
      node,
      key,
      name: scalarField(node, 'name'),
      kind: textField(node, 'kind'),
      apiVersion: textField(node, 'apiVersion'),
      resolver: textField(node, 'resolver'),
      params: readParams(node),
    }
  );
}
