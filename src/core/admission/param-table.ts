/** Tables of the params that a reference can name. */
import type { Param, ParamDeclaration, PipelineSpec } from '../tekton/model.ts';
import type { ValueType } from '../tekton/value.ts';
import { entryOf, field, type MapNode, type ScalarNode, textField } from '../yaml/nodes.ts';
import { isUnknown, lacks, mayHaveUnknownNames } from './presence.ts';

export interface KnownParam {
  readonly nameNode: ScalarNode;
  /** Absent where it is not known. */
  readonly type: ValueType | undefined;
  /** An object's keys, where they are known. */
  readonly keys: readonly ScalarNode[] | undefined;
  /** The declaration that decides an object's keys. */
  readonly declaration?: ParamDeclaration;
  /** The passed param that this is inferred from, if it does not come from a declaration. */
  readonly passed?: Param;
}

export interface ParamTable {
  readonly byName: Map<string, KnownParam>;
  /** There may be more params, whose names are unknown. */
  isIncomplete: boolean;
}

interface Declarer {
  readonly node: MapNode;
  readonly params: readonly ParamDeclaration[];
}

interface Passer {
  readonly node: MapNode;
  readonly params: readonly Param[];
}

function keysOf({ node, properties }: ParamDeclaration): ScalarNode[] | undefined {
  const keys = properties.map((property) => property.nameNode);
  return field(node, 'properties')?.kind === 'map' && !keys.some(isUnknown) ? keys : undefined;
}

function fromDeclaration(declaration: ParamDeclaration): KnownParam {
  const { node, type, nameNode } = declaration;
  // A declaration that contradicts itself is reported once, and not again at each use.
  const isConsistent = (textField(node, 'type') || type) === type && (declaration.default?.type ?? type) === type;
  const isSure = isConsistent || isUnknown(declaration.default?.node);
  return { nameNode, type: isSure ? type : undefined, keys: keysOf(declaration), declaration };
}

function fromValue(passed: Param): KnownParam {
  const { nameNode, value } = passed;
  const keys = value.node.kind === 'map' ? value.node.entries.map((entry) => entry.key) : [];
  return { nameNode, type: value.type, keys: keys.some(isUnknown) ? undefined : keys, passed };
}

export function declaredParams(owner: Declarer): ParamTable {
  const byName = new Map(owner.params.map((param) => [param.name, fromDeclaration(param)]));
  return { byName, isIncomplete: mayHaveUnknownNames(owner.node, 'params') };
}

function addPassed(table: ParamTable, owner: Passer): void {
  table.isIncomplete ||= mayHaveUnknownNames(owner.node, 'params');
  for (const param of owner.params) {
    const known = table.byName.get(param.name);
    const added = fromValue(param);
    if (known === undefined) table.byName.set(param.name, added);
    else if (added.type === 'object')
      table.byName.set(param.name, { ...known, keys: known.keys && added.keys && [...known.keys, ...added.keys] });
  }
}

function addDeclared(table: ParamTable, owner: Declarer): void {
  table.isIncomplete ||= mayHaveUnknownNames(owner.node, 'params');
  for (const declaration of owner.params) {
    const known = table.byName.get(declaration.name);
    if (known === undefined) table.byName.set(declaration.name, fromDeclaration(declaration));
    else if (known.type === 'object' || declaration.default?.type === 'object')
      table.byName.set(declaration.name, { ...known, keys: keysOf(declaration), declaration });
  }
}

/**
 * A run with an embedded spec propagates params, so Tekton puts into one pool every param that the run, the spec and
 * its tasks outside `finally` pass or declare. The first occurrence of a name decides its type.
 */
export function pooledParams(run: Passer, spec: Declarer, tasks: PipelineSpec['tasks'] = []): ParamTable {
  const table: ParamTable = { byName: new Map(), isIncomplete: mayHaveUnknownNames(spec.node, 'tasks') };
  addPassed(table, run);
  addDeclared(table, spec);
  for (const task of tasks) {
    addPassed(table, task);
    if (task.taskSpec !== undefined) addDeclared(table, task.taskSpec);
    table.isIncomplete ||= isUnknown(field(task.node, 'taskSpec'));
  }
  return table;
}

export function lacksValue({ node }: Param): boolean {
  return entryOf(node, 'value') === undefined && lacks(node, 'value');
}
