import { normalize } from '../files/paths.ts';
import { has } from '../tekton/differences.ts';
import type { ResultDeclaration, Step, TaskSpec } from '../tekton/model.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import { field, type MapNode, mapsField, scalarField, type ScalarNode } from '../yaml/nodes.ts';
import { spanWithin } from '../yaml/scalar-span.ts';
import { rejectConflicts, requireChoice, requireOneOf, type Subject, subjectOf } from './constraints.ts';
import {
  checkContainerParams,
  POD_FIELDS,
  type ReferringField,
  referringFields,
  RUN_TIME_FIELDS,
  STEP_SLOTS,
} from './container-fields.ts';
import { checkResultDeclarations } from './declarations.ts';
import { gateFields, isOn, requireFeature } from './features.ts';
import { checkGuards } from './guards.ts';
import { checkName, DNS_LABEL } from './names.ts';
import type { ParamScope } from './param-use.ts';
import { givenEntry, isUnknown, knownScalar, lacks, mayHaveUnknownNames } from './presence.ts';
import { checkRef } from './refs.ts';
import { isV1beta1, reject, type Review, rejectSince } from './review.ts';
import { withTemplate } from './step-template.ts';
import { checkNotNegative } from './timeouts.ts';
import { checkContextVariables, requireKnownVariables } from './variables.ts';

const FROM_STEP_ACTION = ['image', 'command', 'args', 'script', 'workingDir', 'env', 'volumeMounts', 'results'];
const OF_STEP_ACTIONS = {
  ref: 'enable-step-actions',
  results: 'enable-step-actions',
  when: 'enable-step-actions',
} as const;
const CONTEXTS = { 'context.taskRun': ['name', 'namespace', 'uid'], 'context.task': ['name', 'retry-count'] };
const STEP_RESULT = /\$\(steps\..{0,200}?\.results\..{0,200}?\)/;
const STEP_ARTIFACT = /\$\((?:steps\.[^.]{1,200}\.(?:in|out)puts\.[^.)]{1,200}|step\.artifacts\.path)\)/;
const OWN_ARTIFACTS = /\$\(artifacts\.path\)/;
export const TASK_ARTIFACT = /\$\(tasks\.[^.]{1,200}\.(?:in|out)puts\.[^.)]{1,200}\)/;

function placeOfMatch(node: ScalarNode, pattern: RegExp): Span | undefined {
  const match = isUnknown(node) ? null : pattern.exec(node.text);
  return match === null ? undefined : spanWithin(node, match.index, match.index + match[0].length);
}

export function gateArtifacts(review: Review, node: ScalarNode, patterns: readonly RegExp[]): void {
  if (isOn(review, 'enable-artifacts')) return;
  const place = patterns.map((pattern) => placeOfMatch(node, pattern)).find(Boolean);
  if (place !== undefined) requireFeature(review, 'enable-artifacts', place, 'an artifact');
}

/** The checks that steps, sidecars and StepActions share: an image, and not both a script and a command. */
export function checkProcess(review: Review, subject: Subject): void {
  requireOneOf(review, subject, ['image']);
  rejectConflicts(
    review,
    subject,
    'script',
    ['command'],
    'a script is the command; pass it "args", or start it with "#!"',
  );
}

export function gateWindowsScript(review: Review, script: ScalarNode | undefined): void {
  const place = script && review.featureFlags && placeOfMatch(script, /^\s*#!win/);
  if (place !== undefined) requireFeature(review, 'alpha', place, 'a Windows script');
}

/** Returns whether the value was checked, which a param reference is not. */
export function checkOnError(review: Review, node: MapNode): boolean {
  const isReference = scalarField(node, 'onError')?.text.startsWith('$(params') === true;
  if (!isReference) requireChoice(review, node, 'onError', ['continue', 'stopAndFail']);
  return !isReference;
}

/** Each `$(PREFIX.NAME.path)` in a script must name one of the results that `owner` declares. */
export function checkResultPaths(
  review: Review,
  script: ScalarNode | undefined,
  prefix: string,
  owner: { readonly node: MapNode; readonly results: readonly ResultDeclaration[] },
  noun: string,
): void {
  if (script?.text.includes(`$(${prefix}`) !== true || mayHaveUnknownNames(owner.node, 'results')) return;
  const names = owner.results.map((result) => result.name);
  if (!names.includes('')) requireKnownVariables(review, script, prefix, names, `the ${noun} declares no result`);
}

export function cleanPath(path: string): string {
  return normalize(path) || '.';
}

function checkMountPath(review: Review, path: ScalarNode): void {
  const isReserved = (text: string): boolean => /^\/tekton\/(?!home)/.test(text);
  if (!isReserved(has(review.tekton, 'mount-paths-are-normalised') ? cleanPath(path.text) : path.text)) return;
  const cause = `${quote(path.text)} is under /tekton, which is Tekton's own`;
  const advice = { help: 'mount it elsewhere; only /tekton/home may be replaced' };
  if (isReserved(path.text)) reject(review, 'invalid-value', path, cause, advice);
  else rejectSince('mount-paths-are-normalised', review, 'invalid-value', path, cause, advice);
}

function checkVolumeMounts(review: Review, step: MapNode): void {
  for (const mount of mapsField(step, 'volumeMounts')) {
    const path = knownScalar(field(mount, 'mountPath'));
    if (path !== undefined) checkMountPath(review, path);
    const name = knownScalar(field(mount, 'name'));
    if (name?.text.startsWith('tekton-internal-') === true)
      reject(review, 'invalid-name', name, 'volume names that start with "tekton-internal-" are reserved');
  }
}

function checkStepOutputUse(review: Review, { path, node }: ReferringField): void {
  const isPodField = POD_FIELDS.has(path);
  const result = isPodField || path === 'script' ? placeOfMatch(node, STEP_RESULT) : undefined;
  if (result !== undefined)
    reject(review, 'misused-reference', result, `a step's result cannot be read in ${quote(path)}`, {
      help: 'pass it through "env", "command" or "args"',
    });
  const artifact = isPodField ? placeOfMatch(node, STEP_ARTIFACT) : undefined;
  if (artifact !== undefined)
    reject(review, 'misused-reference', artifact, `a step's artifact cannot be read in ${quote(path)}`, {
      help: 'read it in "script", "env", "command" or "args"',
    });
  if (RUN_TIME_FIELDS.has(path)) gateArtifacts(review, node, [STEP_ARTIFACT, TASK_ARTIFACT, OWN_ARTIFACTS]);
}

function checkInlineStep(review: Review, step: Step, subject: Subject, task: TaskSpec): void {
  checkProcess(review, subject);
  // In v1beta1, merging a template loses these fields before they are checked.
  if (isV1beta1(review) && field(task.node, 'stepTemplate') !== undefined) return;
  const params = givenEntry(step.node, 'params');
  if (params !== undefined && lacks(step.node, 'ref') && !lacks(subject.node, 'image'))
    reject(review, 'conflict', params.key, `${subject.noun} has no "ref", so it cannot have "params"`, {
      help: "only a StepAction takes params; an inline step reads the Task's",
    });
  checkResultDeclarations(review, step.results, true);
  if (field(step.node, 'results') !== undefined) checkResultPaths(review, step.script, 'step.results', step, 'step');
}

export function checkStep(review: Review, step: Step, task: TaskSpec, scope: ParamScope): void {
  const node = withTemplate(step, task);
  const subject = { ...subjectOf('step', step.node), node };
  checkName(review, 'step', step.nameNode, DNS_LABEL);
  if (field(node, 'ref') === undefined) checkInlineStep(review, step, subject, task);
  checkRef(review, node, 'ref');
  rejectConflicts(review, subject, 'ref', FROM_STEP_ACTION, 'the StepAction gives these; pass it "params"');
  checkOnError(review, node);
  checkNotNegative(review, node, 'timeout');
  checkVolumeMounts(review, node);
  checkGuards(review, step.when);
  gateFields(review, node, { stdoutConfig: 'alpha', stderrConfig: 'alpha' });
  gateFields(review, step.node, OF_STEP_ACTIONS);
  gateWindowsScript(review, step.script);
  checkResultPaths(review, step.script, 'results', task, 'Task');
  const fields = referringFields(node);
  checkContainerParams(review, fields, STEP_SLOTS, scope);
  for (const each of fields) {
    checkStepOutputUse(review, each);
    if (STEP_SLOTS.has(each.path)) checkContextVariables(review, each.node, CONTEXTS);
  }
}
