/** Rejects the use of a feature that the cluster's feature flags turn off. */
import { has, since } from '../tekton/differences.ts';
import { own } from '../tekton/value.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import type { MapNode } from '../yaml/nodes.ts';
import { givenEntry } from './presence.ts';
import { reject, type Review } from './review.ts';

/** What turns a feature on: a level of `enable-api-fields`, or a flag of its own. */
type Gate =
  | 'alpha'
  | 'beta'
  | 'enable-artifacts'
  | 'enable-cel-in-whenexpression'
  | 'enable-concise-resolver-syntax'
  | 'enable-param-enum'
  | 'enable-step-actions';

const TRUE_WORDS = /^(?:1|t|true)$/i;

function apiLevel({ featureFlags }: Review): string {
  return own(featureFlags, 'enable-api-fields')?.toLowerCase() ?? 'beta';
}

export function isOn(review: Review, gate: Gate): boolean {
  if (review.featureFlags === undefined) return true;
  if (gate === 'enable-step-actions' && has(review.tekton, 'step-actions-need-no-flag')) return true;
  if (gate !== 'alpha' && gate !== 'beta') return TRUE_WORDS.test(own(review.featureFlags, gate) ?? '');
  return apiLevel(review) === 'alpha' || apiLevel(review) === gate;
}

export function requireFeature(review: Review, gate: Gate, place: Span, what: string): void {
  if (isOn(review, gate)) return;
  const isLevel = gate === 'alpha' || gate === 'beta';
  const before = gate === 'enable-step-actions' ? ` before Tekton ${since('step-actions-need-no-flag')}` : '';
  const needed = isLevel ? `enable-api-fields: ${quote(gate)}` : `${gate}: "true"${before}`;
  const actual = isLevel ? quote(apiLevel(review)) : 'it off';
  reject(review, 'feature-flag', place, `${what} needs ${needed}, and the cluster has ${actual}`, {
    help: "set it in the cluster's feature-flags ConfigMap, or do without the feature",
  });
}

export function gateFields(review: Review, node: MapNode, gates: Readonly<Record<string, Gate>>): void {
  if (review.featureFlags === undefined) return;
  for (const [key, gate] of Object.entries(gates)) {
    const entry = givenEntry(node, key);
    if (entry !== undefined) requireFeature(review, gate, entry.key, quote(key));
  }
}

export function gateInlineSpec(review: Review, node: MapNode, key: string, holder: string): void {
  const disabled = own(review.featureFlags, 'disable-inline-spec')?.split(',');
  const entry = disabled?.includes(holder) === true ? givenEntry(node, key) : undefined;
  if (entry === undefined) return;
  const cause = `${quote(key)} is not allowed, since the cluster's disable-inline-spec lists ${quote(holder)}`;
  reject(review, 'feature-flag', entry.key, cause, { help: `use ${quote(key.replace('Spec', 'Ref'))}` });
}
