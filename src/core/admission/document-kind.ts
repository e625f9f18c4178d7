/** Finds documents that are meant for Tekton but have a `kind` or `apiVersion` that no cluster serves. */
import { type Kind, KINDS } from '../tekton/model.ts';
import { isTriggerKindInTektonGroup } from '../tekton/read-resource.ts';
import type { Span } from '../text/span.ts';
import { closest } from '../text/suggest.ts';
import { quote, quotedList } from '../text/wording.ts';
import type { Entry, MapNode, ScalarNode } from '../yaml/nodes.ts';
import { headOf, isUnknown } from './presence.ts';
import { type AdmissionProblem, type Advice, replacement } from './review.ts';

/** The other kinds of the `tekton.dev` group, current and removed. */
const OTHER_KINDS = ['CustomRun', 'VerificationPolicy', 'ClusterTask', 'Condition', 'PipelineResource', 'Run'];
const GROUP = /^tekton\.dev(?:\/|$)/i;
const USUAL_VERSIONS = ['tekton.dev/v1', 'tekton.dev/v1beta1'];

function versionsOf(kind: Kind): string[] {
  return kind === 'StepAction' ? ['tekton.dev/v1beta1', 'tekton.dev/v1alpha1'] : USUAL_VERSIONS;
}

function findEntry(document: MapNode, key: string): Entry | undefined {
  const { entries } = document;
  return entries.find((each) => each.key.text === key) ?? entries.find((each) => closest(each.key.text, [key]));
}

function rejection(place: Span, cause: string, advice: Advice): AdmissionProblem {
  return { kind: 'kind', message: `the cluster rejects this document: ${cause}`, place, rejected: true, ...advice };
}

function respell(node: ScalarNode, right: string): Advice {
  const isSafe = node.text.toLowerCase() === right.toLowerCase() && !node.anchored;
  const text = node.style === 'plain' ? right : quote(right);
  return { help: `did you mean ${quote(right)}?`, fix: isSafe ? replacement(node, text) : undefined };
}

function keyProblems(entry: Entry | undefined, key: string): AdmissionProblem[] {
  if (entry === undefined || entry.key.text === key) return [];
  return [rejection(entry.key, `it has ${quote(entry.key.text)} in place of ${quote(key)}`, respell(entry.key, key))];
}

function kindProblems(document: MapNode, written: ScalarNode | undefined, kind: Kind | undefined): AdmissionProblem[] {
  const help = isTriggerKindInTektonGroup(document)
    ? 'its apiVersion is "triggers.tekton.dev/v1beta1"; for IBM Cloud, list the file under "receivers" in plumbline.yaml'
    : `choose from ${quotedList(KINDS)}`;
  if (written === undefined) return [rejection(headOf(document), 'it names no "kind"', { help })];
  if (written.text === kind) return [];
  const isCase = written.text.toLowerCase() === kind?.toLowerCase();
  const cause = `Tekton has no kind ${quote(written.text)}${isCase ? ', since case counts' : ''}`;
  return [rejection(written, cause, kind === undefined ? { help } : respell(written, kind))];
}

function versionProblems(written: ScalarNode, kind: Kind): AdmissionProblem[] {
  const served = versionsOf(kind);
  if (served.includes(written.text)) return [];
  const isTektonVersion = /^tekton\.dev\/v1(?:alpha1)?$/.test(written.text);
  const near = isTektonVersion ? undefined : closest(written.text, served);
  const advice = near === undefined ? { help: `use ${quotedList(served, 'or')}` } : respell(written, near);
  return [rejection(written, `there is no ${kind} in ${quote(written.text)}`, advice)];
}

/** Gives no problems for a document of another API group, or of one of Tekton's other kinds. */
export function documentKindProblems(document: MapNode): AdmissionProblem[] {
  const entries = [findEntry(document, 'apiVersion'), findEntry(document, 'kind')];
  const [version, written] = entries.map((entry) =>
    entry?.value.kind === 'scalar' && entry.value.text !== '' ? entry.value : undefined,
  );
  if (version === undefined || isUnknown(version) || isUnknown(written)) return [];
  const name = written?.text ?? '';
  const meant = [...KINDS, ...OTHER_KINDS].find((each) => each === name) ?? closest(name, [...KINDS, ...OTHER_KINDS]);
  const kind = KINDS.find((each) => each === meant);
  const isMeantForTekton = GROUP.test(version.text) || (kind && closest(version.text, USUAL_VERSIONS));
  if (!isMeantForTekton || (meant !== undefined && kind === undefined)) return [];
  return [
    ...keyProblems(entries[0], 'apiVersion'),
    ...keyProblems(entries[1], 'kind'),
    ...kindProblems(document, written, kind),
    ...(kind === undefined ? [] : versionProblems(version, kind)),
  ];
}
