import { InputError } from '../text/input-error.ts';
import { type SourceFile, type Span, startOf } from '../text/span.ts';
import { closest } from '../text/suggest.ts';
import { quote, quotedList } from '../text/wording.ts';
import { mapField, textField } from '../yaml/nodes.ts';
import { parseYaml } from '../yaml/parse-yaml.ts';
import { has } from './differences.ts';
import { unwrapDocument } from './read-resource.ts';
import type { TektonVersion } from './releases.ts';

/**
 * The `data` of a cluster's `feature-flags` ConfigMap; a flag that it leaves out has Tekton's default.
 * `undefined` stands for a cluster with every optional feature on.
 */
export type FeatureFlags = Readonly<Record<string, string>> | undefined;

const API_LEVELS = ['stable', 'beta', 'alpha'];
const KNOWN_FLAGS = [
  'enable-api-fields',
  'enable-artifacts',
  'enable-cel-in-whenexpression',
  'enable-concise-resolver-syntax',
  'enable-param-enum',
  'enable-step-actions',
  'disable-inline-spec',
];

/** Checks flags that a user typed. Tekton has many more than Plumbline reads, so only a near miss counts as a typo. */
export function checkFeatureFlags(
  flags: Readonly<Record<string, string>>,
  placeOf: (flag: string) => Span | undefined,
): void {
  for (const [flag, value] of Object.entries(flags)) {
    const near = KNOWN_FLAGS.includes(flag) ? undefined : closest(flag, KNOWN_FLAGS);
    if (near !== undefined)
      throw new InputError(`Tekton has no feature flag ${quote(flag)}`, {
        place: placeOf(flag),
        help: `did you mean ${quote(near)}?`,
      });
    if (flag === 'enable-api-fields' && !API_LEVELS.includes(value.toLowerCase()))
      throw new InputError(`${quote(flag)} must be ${quotedList(API_LEVELS, 'or')}, not ${quote(value)}`, {
        place: placeOf(flag),
      });
  }
}

/** A flag that a release does not have yet is off there, whatever the ConfigMap says. */
export function flagsOn(tekton: TektonVersion, flags: FeatureFlags): FeatureFlags {
  if (flags === undefined || has(tekton, 'message-compression-flag')) return flags;
  return { ...flags, 'enable-termination-message-compression': 'false' };
}

export function readFeatureFlags(file: SourceFile): FeatureFlags {
  const { documents, problems } = parseYaml(file);
  const [problem] = problems;
  if (problem !== undefined && documents.length === 0) throw new InputError(problem.message, problem);
  const configMaps = documents
    .flatMap(unwrapDocument)
    .filter((document) => textField(document, 'kind') === 'ConfigMap');
  const configMap =
    configMaps.length === 1
      ? configMaps[0]
      : configMaps.find((each) => textField(mapField(each, 'metadata'), 'name') === 'feature-flags');
  if (configMap === undefined) {
    const help = 'save it with: kubectl get configmap feature-flags -n tekton-pipelines -o yaml';
    throw new InputError('this file holds no feature-flags ConfigMap', { place: startOf(file), help });
  }
  const entries = mapField(configMap, 'data')?.entries ?? [];
  return Object.fromEntries(
    entries.flatMap(({ key, value }) => (value.kind === 'scalar' ? [[key.text, value.text]] : [])),
  );
}
