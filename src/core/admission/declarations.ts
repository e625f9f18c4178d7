/** Checks the declarations of params and results. */
import type { Declaration, ParamDeclaration, ResultDeclaration } from '../tekton/model.ts';
import { emptyMapAt } from '../tekton/read-parts.ts';
import { typeWithArticle } from '../tekton/value.ts';
import { quote } from '../text/wording.ts';
import { field, mapField, textField } from '../yaml/nodes.ts';
import { didYouMean, nameNodes, requireChoice, requireDistinct, requireOneOf, subjectOf } from './constraints.ts';
import { gateFields } from './features.ts';
import { checkName, checkNameText, DNS_LABEL, OBJECT_NAME, PARAM_NAME, RESULT_NAME } from './names.ts';
import type { ParamTable } from './param-table.ts';
import { givenEntry, isUnknown, knownScalar, lacks } from './presence.ts';
import { reject, type Review } from './review.ts';

const TYPES = ['string', 'array', 'object'];
const NO_DEFAULTS = 'Tekton fills in no types inside a child pipeline';

function checkProperties(review: Review, declaration: Declaration, whyTypeIsNeeded: string | undefined): void {
  for (const { key, value } of mapField(declaration.node, 'properties')?.entries ?? []) {
    if (isUnknown(value)) continue;
    const node = value.kind === 'map' ? value : emptyMapAt(value);
    requireChoice(review, node, 'type', ['string'], "an object's values are all strings");
    if (whyTypeIsNeeded !== undefined)
      requireOneOf(review, { node, noun: `the key ${quote(key.text)}`, place: key }, ['type'], whyTypeIsNeeded);
  }
}

function checkDefaultType(review: Review, { name, node, type, default: defaultValue }: ParamDeclaration): void {
  const written = field(node, 'type');
  if (defaultValue === undefined || defaultValue.type === type || isUnknown(defaultValue.node)) return;
  if (written === undefined ? isUnknown(field(node, 'properties')) : textField(node, 'type') !== type) return;
  const isJson = defaultValue.type === 'string' && field(node, 'default')?.kind !== 'scalar';
  const cause = `param ${quote(name)} is ${typeWithArticle(type)}, and its default is ${typeWithArticle(defaultValue.type)}`;
  reject(review, 'wrong-type', defaultValue.node, cause, {
    related: written && [{ place: written, label: 'its type' }],
    help: isJson ? 'quote each value: a list or map that holds anything but strings is read as one string' : undefined,
  });
}

function checkEnum(review: Review, param: ParamDeclaration): void {
  const entry = givenEntry(param.node, 'enum');
  if (entry === undefined) return;
  gateFields(review, param.node, { enum: 'enable-param-enum' });
  requireDistinct(review, 'the enum value', param.enum);
  if (param.type !== 'string') {
    const cause = `param ${quote(param.name)} is ${typeWithArticle(param.type)}, and only a string can have "enum"`;
    return reject(review, 'conflict', entry.key, cause);
  }
  const defaultValue = knownScalar(param.default?.node);
  const values = param.enum.map((value) => value.text);
  if (defaultValue === undefined || values.includes(defaultValue.text) || param.enum.some(isUnknown)) return;
  reject(review, 'invalid-value', defaultValue, `the default ${quote(defaultValue.text)} is not in the param's enum`, {
    ...didYouMean(review, defaultValue.text, values),
    related: [{ place: entry.key, label: 'the enum' }],
  });
}

export function checkParamDeclarations(review: Review, params: readonly ParamDeclaration[]): void {
  requireDistinct(review, 'param', nameNodes(params));
  for (const param of params) {
    const needsTypes = review.inChildPipeline === true;
    requireChoice(review, param.node, 'type', TYPES, 'booleans and numbers are passed as strings');
    if (needsTypes) requireOneOf(review, subjectOf('param', param.node), ['type'], NO_DEFAULTS);
    checkDefaultType(review, param);
    checkProperties(review, param, needsTypes ? NO_DEFAULTS : undefined);
    if (review.resource.kind !== 'StepAction') checkEnum(review, param);
  }
}

/** Tekton checks the names of the params that steps can see, and not those of a Pipeline's own. */
export function checkParamNames(review: Review, table: ParamTable): void {
  for (const { nameNode, type, keys = [], declaration, passed } of table.byName.values()) {
    const node = (passed ?? declaration)?.node;
    if (node !== undefined && nameNode.text === '') requireOneOf(review, subjectOf('param', node), ['name']);
    if (type !== 'object') {
      checkName(review, 'param', nameNode, PARAM_NAME);
      continue;
    }
    checkName(review, 'object param', nameNode, OBJECT_NAME);
    for (const key of keys) checkNameText(review, 'object key', key.text, key, OBJECT_NAME);
  }
}

export function requireProperties(review: Review, table: ParamTable): void {
  for (const { type, declaration, passed } of table.byName.values()) {
    const isObject = type === 'object' || (passed !== undefined && declaration?.default?.type === 'object');
    if (isObject && declaration !== undefined)
      requireOneOf(review, subjectOf('object param', declaration.node), ['properties'], 'list its keys there');
  }
}

function checkResultValue(review: Review, { name, value }: ResultDeclaration): void {
  if (value === undefined || (value.type === 'string' && knownScalar(value.node) === undefined)) return;
  const text = value.type === 'string' ? value.node.text : '';
  const [, step, result] = /\$\(steps\.(.{0,200}?)\.results\.(.{0,200}?)\)/.exec(text) ?? [];
  if (step === undefined || result === undefined) {
    const cause = `the value of result ${quote(name)} must be a step's result`;
    return reject(review, 'invalid-value', value.node, cause, { help: 'write $(steps.STEP.results.RESULT)' });
  }
  checkNameText(review, 'step', step, value.node, DNS_LABEL);
  checkNameText(review, 'result', result, value.node, RESULT_NAME);
}

export function checkResultDeclarations(review: Review, results: readonly ResultDeclaration[], ofStep = false): void {
  const whyTypeIsNeeded = ofStep
    ? "Tekton fills in no types in a step's results"
    : review.inChildPipeline === true
      ? NO_DEFAULTS
      : undefined;
  for (const result of results) {
    const subject = subjectOf('result', result.node);
    requireOneOf(review, subject, ['name']);
    checkName(review, 'result', result.nameNode, RESULT_NAME);
    requireChoice(review, result.node, 'type', TYPES);
    checkResultValue(review, result);
    gateFields(review, result.node, { value: 'enable-step-actions' });
    const isInferred = whyTypeIsNeeded === undefined && lacks(result.node, 'type');
    if (result.type !== 'object' || !(isInferred || textField(result.node, 'type') === 'object')) continue;
    requireOneOf(review, subject, ['properties'], 'an object lists its keys there');
    checkProperties(review, result, whyTypeIsNeeded);
  }
}
