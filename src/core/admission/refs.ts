import { readRef } from '../tekton/read-parts.ts';
import { quote } from '../text/wording.ts';
import { field, type MapNode } from '../yaml/nodes.ts';
import { nameNodes, rejectConflicts, requireDistinct, requireOneOf } from './constraints.ts';
import { gateFields, requireFeature } from './features.ts';
import { checkName, REF_NAME } from './names.ts';
import { givenEntry, keyOf, knownScalar } from './presence.ts';
import { reject, type Review } from './review.ts';

const URL_SCHEME = /[\w-]:\//;
const TARGETS = { taskRef: 'Task', pipelineRef: 'Pipeline', ref: 'StepAction' };

/** Checks the `taskRef`, `pipelineRef` or `ref` of `parent`, if it has one. */
export function checkRef(review: Review, parent: MapNode, key: keyof typeof TARGETS): void {
  const ref = readRef(parent, key);
  if (ref === undefined) return;
  const { node } = ref;
  const subject = { node, noun: quote(key), place: keyOf(parent, key) };
  const name = knownScalar(field(node, 'name'));
  const resolver = givenEntry(node, 'resolver');
  gateFields(review, node, { resolver: 'beta' });
  requireDistinct(review, 'resolver param', nameNodes(ref.params), true);
  if (
    rejectConflicts(
      review,
      subject,
      'name',
      ['params'],
      `these are a resolver's; the ${TARGETS[key]}'s own go beside ${quote(key)}`,
    )
  )
    return;
  if (givenEntry(node, 'params') !== undefined) return requireOneOf(review, subject, ['resolver']);
  if (name === undefined) return requireOneOf(review, subject, ['name', 'resolver']);
  if (URL_SCHEME.test(name.text)) {
    requireFeature(review, 'enable-concise-resolver-syntax', name, 'a URL as a name');
    requireOneOf(review, subject, ['resolver'], 'a URL is fetched by a resolver');
  } else if (resolver === undefined) {
    checkName(review, TARGETS[key], name, REF_NAME);
  } else {
    reject(review, 'conflict', name, `beside a resolver, "name" must be a URL, not ${quote(name.text)}`, {
      related: [{ place: resolver.key, label: 'the resolver' }],
      help: "give the name among the resolver's params, or drop the resolver",
    });
  }
}
