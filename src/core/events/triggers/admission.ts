/** What the webhook of Triggers rejects. */
import {
  rejectConflicts,
  requireChoice,
  requireDistinct,
  requireOneOf,
  subjectOf,
} from '../../admission/constraints.ts';
import {
  givenEntry,
  headOf,
  isBlank,
  isUnknown,
  keyOf,
  knownScalar,
  lacks,
  mayHaveUnknownNames,
} from '../../admission/presence.ts';
import { type AdmissionProblem, reject, type Review } from '../../admission/review.ts';
import { NEWEST } from '../../tekton/releases.ts';
import { matchesOf } from '../../text/matches.ts';
import { memoize } from '../../text/memoize.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { field, mapField, type MapNode, mapsField, scalarField, scalarsIn, textField } from '../../yaml/nodes.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';
import { canonicalHeader } from '../json.ts';
import { expressionsIn } from './binding-values.ts';
import { checkListenerPod } from './listener-pod.ts';
import type { TriggersResource } from './resources.ts';
import { INLINE_INTERCEPTORS } from './shapes.ts';

const TEMPLATE_PARAM = /\$\(tt\.params\.([_a-zA-Z][\w.-]*)\)/g;
const LABEL_VALUE = /^(?:[a-z\d](?:[\w.-]{0,61}[a-z\d])?)?$/i;
const LONGEST_LISTENER_NAME = 60;

function checkTemplateSpec(review: Review, spec: MapNode): void {
  requireOneOf(review, subjectOf('template', spec), ['resourcetemplates']);
  const declared = mapsField(spec, 'params').map((param) => textField(param, 'name') ?? '');
  for (const resource of mapsField(spec, 'resourcetemplates')) {
    for (const key of ['kind', 'apiVersion']) requireOneOf(review, subjectOf('resource template', resource), [key]);
    for (const scalar of mayHaveUnknownNames(spec, 'params') ? [] : scalarsIn(resource)) {
      for (const { 0: whole, 1: name = '', index } of matchesOf(scalar.text, TEMPLATE_PARAM)) {
        if (declared.includes(name)) continue;
        const place = spanWithin(scalar, index, index + whole.length);
        reject(review, 'unknown-reference', place, `the template declares no param ${quote(name)}`, {
          help: suggestion(name, declared),
        });
      }
    }
  }
}

function checkBindingSpec(review: Review, spec: MapNode): void {
  requireOneOf(review, subjectOf('binding', spec), ['params']);
  const params = mapsField(spec, 'params');
  requireDistinct(
    review,
    'the param',
    params.flatMap((param) => scalarField(param, 'name') ?? []),
  );
  for (const value of params.flatMap((param) => knownScalar(field(param, 'value')) ?? [])) {
    const lastOpening = value.text.lastIndexOf('$(');
    const closed = expressionsIn(value.text).filter(({ start }) => start < lastOpening);
    if (closed.length < value.text.split('$(').length - 2)
      reject(review, 'invalid-value', value, 'one $(…) stands inside another', {
        help: 'work the value out in an overlay of the cel interceptor',
      });
  }
}

function checkWebhook(review: Review, webhook: MapNode): void {
  const target = mapField(webhook, 'objectRef');
  requireOneOf(review, subjectOf('webhook', webhook), ['objectRef']);
  for (const [key, only] of target === undefined
    ? []
    : ([
        ['kind', 'Service'],
        ['apiVersion', 'v1'],
      ] as const)) {
    requireOneOf(review, subjectOf('objectRef', target ?? webhook), [key]);
    requireChoice(review, target ?? webhook, key, [only]);
  }
  for (const header of mapsField(webhook, 'header')) {
    const name = knownScalar(field(header, 'name'));
    for (const key of ['name', 'value']) requireOneOf(review, subjectOf('header', header), [key]);
    if (name !== undefined && /^[\w-]+$/.test(name.text) && canonicalHeader(name.text) !== name.text)
      reject(review, 'invalid-name', name, "a header's name must be in canonical case", {
        help: `write ${quote(canonicalHeader(name.text))}`,
      });
  }
}

function checkInterceptor(review: Review, interceptor: MapNode): void {
  const webhook = mapField(interceptor, 'webhook');
  const ref = mapField(interceptor, 'ref');
  if (webhook !== undefined) checkWebhook(review, webhook);
  else if (ref !== undefined) requireOneOf(review, subjectOf('interceptor\'s "ref"', ref), ['name']);
  else if (INLINE_INTERCEPTORS.split(' ').every((key) => lacks(interceptor, key)))
    requireOneOf(
      review,
      subjectOf('interceptor', interceptor),
      ['ref', 'webhook'],
      'name it under "ref", as in ref: {name: cel}',
    );
}

function checkTrigger(review: Review, trigger: MapNode): void {
  for (const binding of mapsField(trigger, 'bindings')) {
    const subject = subjectOf('binding', binding);
    requireOneOf(review, subject, ['ref', 'name']);
    if (rejectConflicts(review, subject, 'ref', ['name'])) continue;
    if (givenEntry(binding, 'ref')) requireChoice(review, binding, 'kind', ['TriggerBinding', 'ClusterTriggerBinding']);
    else if (lacks(binding, 'ref') && givenEntry(binding, 'name') && field(binding, 'value') === undefined)
      requireOneOf(review, subject, ['value'], 'to use a TriggerBinding, write "ref" for "name"');
  }
  const template = mapField(trigger, 'template');
  if (template !== undefined) {
    const [subject, spec] = [subjectOf('template', template), mapField(template, 'spec')];
    requireOneOf(review, subject, ['ref', 'spec']);
    requireChoice(review, template, 'apiversion', [...new Set(['v1alpha1', review.resource.version])]);
    if (!rejectConflicts(review, subject, 'ref', ['spec']) && spec !== undefined) checkTemplateSpec(review, spec);
  }
  for (const interceptor of mapsField(trigger, 'interceptors')) checkInterceptor(review, interceptor);
}

function selectsNothing(holder: MapNode | undefined): boolean {
  const namespaces = field(holder, 'namespaceSelector');
  return (
    field(holder, 'labelSelector') === undefined && !isUnknown(namespaces) && isBlank(field(namespaces, 'matchNames'))
  );
}

function checkListener(review: Review, spec: MapNode): void {
  const { metadata } = review.resource;
  const name = knownScalar(field(metadata, 'name'));
  if (name !== undefined && name.text.length > LONGEST_LISTENER_NAME)
    reject(review, 'invalid-name', name, `its name is longer than ${LONGEST_LISTENER_NAME} characters`);
  const annotations = mapField(metadata, 'annotations');
  if (annotations !== undefined) requireChoice(review, annotations, 'tekton.dev/payload-validation', ['true', 'false']);
  if (selectsNothing(spec) && lacks(spec, 'triggers') && lacks(spec, 'triggerGroups'))
    reject(
      review,
      'missing-field',
      headOf(spec),
      'it needs "triggers", "triggerGroups", "labelSelector" or "namespaceSelector"',
    );
  for (const trigger of mapsField(spec, 'triggers')) {
    const [subject, own] = [subjectOf('trigger', trigger), knownScalar(field(trigger, 'name'))];
    requireOneOf(review, subject, ['template', 'triggerRef']);
    rejectConflicts(review, subject, 'triggerRef', ['template', 'bindings', 'interceptors']);
    if (own !== undefined && !LABEL_VALUE.test(own.text))
      reject(review, 'invalid-name', own, "a trigger's name becomes a label", {
        help: 'use up to 63 letters, digits, dashes, dots and underscores',
      });
    checkTrigger(review, trigger);
  }
  for (const group of mapsField(spec, 'triggerGroups')) {
    const selector = field(group, 'triggerSelector');
    requireOneOf(review, subjectOf('group', group), ['interceptors']);
    if (!isUnknown(selector) && selectsNothing(mapField(group, 'triggerSelector')))
      reject(
        review,
        'missing-field',
        keyOf(group, 'triggerSelector'),
        'a group needs a "triggerSelector" with labels or namespaces',
      );
  }
  checkListenerPod(review, mapField(spec, 'resources'));
}

export const rejectionsOf = memoize((resource: TriggersResource): readonly AdmissionProblem[] => {
  const review: Review = {
    resource,
    tekton: NEWEST,
    featureFlags: undefined,
    problems: [...resource.decodingProblems],
  };
  const { kind, node, spec } = resource;
  if (kind === 'Interceptor' || kind === 'ClusterInterceptor') return [];
  if (spec === undefined) requireOneOf(review, subjectOf(kind, node), ['spec']);
  else if (kind === 'TriggerTemplate') checkTemplateSpec(review, spec);
  else if (kind === 'EventListener') checkListener(review, spec);
  else if (kind === 'Trigger') {
    requireOneOf(review, subjectOf('Trigger', spec), ['template']);
    checkTrigger(review, spec);
  } else checkBindingSpec(review, spec);
  return review.problems;
});
