/** Checks each `$(params.…)`: that the param is declared, and that its type suits the field. */
import { quote } from '../text/wording.ts';
import type { ScalarNode } from '../yaml/nodes.ts';
import { didYouMean } from './constraints.ts';
import type { KnownParam, ParamTable } from './param-table.ts';
import { reject, type Review } from './review.ts';
import {
  checkPartCount,
  expressionsIn,
  placeOfReference,
  textOfReference,
  type Variable,
  variablesIn,
  withoutIndex,
} from './variables.ts';

/**
 * What a reference in a scalar may expand to. `text` takes only a string. An `item` of a list also takes a whole array,
 * and a param's `value` also takes a whole object. In an `untyped` field only the names are checked.
 */
export type Slot = 'text' | 'item' | 'value' | 'untyped';

export interface ParamScope {
  /** Where names and the keys of objects are looked up. With none, Tekton does not check them. */
  readonly visible: readonly ParamTable[];
  /** Where Tekton looks up which params are arrays. */
  readonly arrays: readonly ParamTable[];
  /** Outside steps, Tekton treats a param as an object only if it has keys. */
  readonly objectsNeedKeys?: boolean;
}

function find(tables: readonly ParamTable[], name: string): KnownParam[] {
  return tables.map((table) => table.byName.get(name)).filter((param) => param !== undefined);
}

function checkDeclared(review: Review, variable: Variable, { visible }: ParamScope): boolean {
  const name = withoutIndex(variable.parts[0] ?? '');
  if (visible.length === 0 || visible.some((table) => table.isIncomplete || table.byName.has(name))) return true;
  const isDotted = variable.parts.length > 1 && find(visible, withoutIndex(variable.rest)).length > 0;
  const names = (function* () {
    for (const table of visible) yield* table.byName.keys();
  })();
  const advice = isDotted
    ? { help: `a name with dots goes in brackets: $(params[${quote(variable.rest)}])` }
    : didYouMean(review, name, names, 'declare it under "params"');
  reject(review, 'unknown-reference', placeOfReference(variable), `no param ${quote(name)} is declared`, {
    ...advice,
    origin: visible.at(-1),
  });
  return false;
}

function rejectMisuse(review: Review, variable: Variable, param: KnownParam, cause: string, help: string): void {
  const label = `${quote(param.nameNode.text)} is an ${param.type} here`;
  reject(review, 'misused-reference', placeOfReference(variable), `${textOfReference(variable)} ${cause}`, {
    related: [{ place: param.nameNode, label }],
    help,
  });
}

function checkKey(review: Review, variable: Variable, { nameNode, keys }: KnownParam): void {
  const key = withoutIndex(variable.parts[1] ?? '');
  const names = keys?.map((each) => each.text);
  if (names === undefined || names.includes(key)) return;
  const cause = `the object param ${quote(nameNode.text)} has no key ${quote(key)}`;
  reject(review, 'unknown-reference', placeOfReference(variable), cause, {
    ...didYouMean(review, key, names, 'declare it under "properties"'),
    related: [{ place: nameNode, label: 'declared here' }],
    origin: nameNode,
  });
}

function checkType(review: Review, variable: Variable, slot: Slot, scope: ParamScope): void {
  const { 0: first = '', 1: key } = variable.parts;
  const name = first.endsWith('[*]') ? first.slice(0, -3) : first;
  const isStructured = (table: ParamTable): boolean => (table.byName.get(name)?.type ?? 'string') !== 'string';
  if (!scope.visible.some(isStructured) && !scope.arrays.some(isStructured)) return;
  const isAlone = variable.end - variable.start === variable.node.text.length;
  if (slot === 'value' && isAlone && variable.rest.endsWith('[*]')) return;
  const objects = find(scope.visible, key === undefined ? name : first).filter(
    ({ type, keys = [] }) => type === 'object' && (keys.length > 0 || scope.objectsNeedKeys !== true),
  );
  const isSure = !scope.visible.some((table) => table.isIncomplete);
  if (key !== undefined && isSure) for (const object of objects) checkKey(review, variable, object);
  if (slot === 'untyped') return;
  if (key === undefined && objects[0] !== undefined) {
    const whole = slot === 'value' ? `, or pass all of it as the whole value: $(params.${name}[*])` : '';
    const help = `pick one key, as in $(params.${name}.${objects[0].keys?.[0]?.text ?? 'KEY'})${whole}`;
    return rejectMisuse(review, variable, objects[0], 'is a whole object, where a string is needed', help);
  }
  const array = find(scope.arrays, name).find(({ type }) => type === 'array');
  if (array === undefined || (slot === 'item' && isAlone)) return;
  const cause =
    slot === 'item' ? 'is a whole array, with other text beside it' : 'is a whole array, where a string is needed';
  const place = slot === 'value' ? 'the whole value' : 'a list item of its own';
  rejectMisuse(
    review,
    variable,
    array,
    cause,
    `pick one item, as in $(params.${name}[0]), or make $(params.${name}[*]) ${place}`,
  );
}

export function checkParamUse(review: Review, node: ScalarNode, slot: Slot, scope: ParamScope): void {
  for (const variable of variablesIn(node, 'params'))
    if (checkPartCount(review, variable, 'params') && checkDeclared(review, variable, scope))
      checkType(review, variable, slot, scope);
  if (!node.text.includes('||')) return;
  for (const { inChain, parts, ...written } of expressionsIn(node)) {
    const isDotted = node.text.startsWith('params.', written.start);
    if (inChain && isDotted) checkDeclared(review, { ...written, rest: '', parts: parts.slice(1) }, scope);
  }
}
