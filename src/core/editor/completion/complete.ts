/** The way in: what can be typed at an offset. */
import { isStruct, type Shape, type Struct } from '../../admission/shape.ts';
import type { PlanContext } from '../../engine/make-plan.ts';
import { TRIGGERS_KINDS } from '../../events/triggers/shapes.ts';
import type { Snapshot } from '../../resolve/contents.ts';
import { fieldArrivesIn } from '../../tekton/differences.ts';
import { KINDS } from '../../tekton/model.ts';
import type { TektonVersion } from '../../tekton/releases.ts';
import type { SourceFile, Span } from '../../text/span.ts';
import { entryOf, mapsField, textField, type YamlNode } from '../../yaml/nodes.ts';
import { documentsIn, pathTo, touches } from '../cursor.ts';
import type { FieldAt } from '../field-at.ts';
import { choicesFor, meaningOf } from '../field-meanings.ts';
import { scopeAt } from '../scope.ts';
import { MARK, markedField, type Typing, typingAt } from './marked-text.ts';
import { namesAt, notPassedYet } from './names.ts';
import type { Suggestion } from './suggestion.ts';
import { variablesAt } from './variables.ts';

/** The suggestions are in the order in which to show them, and each replaces `word`. */
export interface Completion {
  readonly word: Span;
  readonly suggestions: readonly Suggestion[];
}

const API_VERSIONS = ['tekton.dev/v1', 'tekton.dev/v1beta1', 'triggers.tekton.dev/v1beta1'];
const FIRST_FIELDS = ['name', 'taskRef', 'image', 'script', 'params', 'value', 'input', 'operator', 'values'];

function values(labels: readonly string[]): Suggestion[] {
  return labels.map((label) => ({ label, kind: 'value' }));
}

function fieldsOf(
  { fields }: Struct,
  holder: YamlNode | undefined,
  keys: readonly string[],
  typing: Typing,
  tekton: TektonVersion,
): Suggestion[] {
  const isOffered = ([name, shape]: readonly [string, Shape]): boolean =>
    entryOf(holder, name) === undefined &&
    name !== 'continueAfterSkip' &&
    fieldArrivesIn(tekton, keys.at(-1) ?? '', name) === undefined &&
    (name !== 'status' || keys.length > 0) &&
    (typeof shape === 'string' || shape.is !== 'removed');
  const rank = (name: string): number =>
    FIRST_FIELDS.includes(name) ? FIRST_FIELDS.indexOf(name) : meaningOf([...keys, name]) ? 50 : 100;
  return [...fields]
    .filter(isOffered)
    .sort(([a], [b]) => rank(a) - rank(b))
    .map(([label, shape]) => ({
      label,
      kind: 'field',
      text: typing.isClosed ? label : `${label}:${typeof shape === 'string' || !typing.mayBeNewKey ? ' ' : ''}`,
      description: meaningOf([...keys, label]),
    }));
}

/** At the start of a new item of `params` or `workspaces`, each one that the callee lacks, with its next key. */
function wholeItems(
  { resource, keys, path }: FieldAt,
  { word, mayBeNewKey }: Typing,
  context: PlanContext,
): Suggestion[] {
  const [key, holder] = [keys.at(-2), path.at(-1)?.holder];
  if (
    resource === undefined ||
    !mayBeNewKey ||
    holder?.kind !== 'map' ||
    holder.entries.length > 1 ||
    (key !== 'params' && key !== 'workspaces')
  )
    return [];
  const scope = scopeAt(resource, word.start);
  if (
    /^(?:taskRef|pipelineRef|ref)$/.test(keys.at(-3) ?? '') ||
    (scope.spec !== undefined && (scope.task ?? scope.step) === undefined)
  )
    return [];
  const next = key === 'params' ? 'value: ' : scope.task ? 'workspace: ' : '';
  return notPassedYet(scope, key, context).map((each) => ({ ...each, text: `name: ${each.label}\n  ${next}` }));
}

/** Until it names its API, a document is not known to be Tekton's, so only that name is offered. */
function ofHead({ document, keys, isOnKey }: FieldAt, typed: string): Suggestion[] {
  const api = textField(document, 'apiVersion') ?? '';
  if (keys.length !== 1) return [];
  if (keys[0] === 'apiVersion' && !isOnKey) return typed.startsWith('t') ? values(API_VERSIONS) : [];
  if (!/^(?:triggers\.)?tekton\.dev\//.test(api)) return [];
  if (isOnKey)
    return ['kind', 'metadata', 'spec']
      .filter((key) => !entryOf(document, key))
      .map((label) => ({ label, kind: 'field', text: `${label}: ` }));
  return keys[0] === 'kind' ? values(api.startsWith('triggers') ? TRIGGERS_KINDS : KINDS) : [];
}

/** The params of the template that a run stands in. */
function templateParams({ document }: FieldAt, offset: number): Suggestion[] {
  const outer = documentsIn(document.file).find((each) => touches(each, offset));
  const spec =
    outer && pathTo(outer, offset).find(({ entry }) => entry?.key.text.toLowerCase() === 'resourcetemplates')?.holder;
  const names = mapsField(spec, 'params').map((param) => `tt.params.${textField(param, 'name')}`);
  return spec === undefined ? [] : [...names, 'uid'].map((label) => ({ label, kind: 'param' }));
}

function suggestionsFor(typing: Typing, snapshot: Snapshot, context: PlanContext): Suggestion[] {
  const { word, isVariable, mayBeNewKey, isClosed } = typing;
  let at = markedField(word, isVariable && !isClosed ? `${MARK})` : mayBeNewKey ? `${MARK}: ""` : MARK);
  if (at === undefined) return [];
  if (isVariable) {
    const all = [
      ...(at.resource ? variablesAt(at.resource, word.start, context) : []),
      ...templateParams(at, word.start),
    ];
    const { holder, node } = at.path.at(-1) ?? {};
    // Within YAML's own brackets, a value with more of them needs quotes.
    const isBare =
      holder?.kind !== 'scalar' && holder?.flow === true && node?.kind === 'scalar' && node.style === 'plain';
    return all
      .filter(({ label }) => !isBare || !label.includes('['))
      .map((each) => ({ ...each, text: isClosed ? each.label : `${each.label})` }));
  }
  // A new line can also start an item of a list of names.
  if (mayBeNewKey && at.isOnKey && at.shapes.at(-2) === 'string') at = markedField(word, MARK) ?? at;
  const { keys, path, shapes, resource, isOnKey } = at;
  const [holderShape, shape, step] = [shapes.at(-2), shapes.at(-1), path.at(-1)];
  if (shapes[0] === undefined || (keys.length === 1 && !isOnKey && keys[0] === 'apiVersion'))
    return ofHead(at, word.file.text.slice(word.start, word.end));
  if (isOnKey)
    return isStruct(holderShape)
      ? [
          ...wholeItems(at, typing, context),
          ...fieldsOf(holderShape, step?.holder, keys.slice(0, -1), typing, context.tekton),
        ]
      : [];
  if (step?.node.kind !== 'scalar' || step.node.text !== MARK) return [];
  if (shape === 'boolean') return values(['true', 'false']);
  return [...values(choicesFor(keys)), ...(resource ? namesAt(at, resource, word.start, snapshot, context) : [])];
}

export function completionAt(
  file: SourceFile,
  offset: number,
  snapshot: Snapshot,
  context: PlanContext,
): Completion | undefined {
  const typing = typingAt(file, offset);
  const mayBeTekton =
    file.text.includes('tekton.dev/') ||
    /apiVersion: *t[\w./]*$/.test(file.text.slice(Math.max(0, offset - 60), offset));
  return typing && mayBeTekton
    ? { word: typing.word, suggestions: suggestionsFor(typing, snapshot, context) }
    : undefined;
}
