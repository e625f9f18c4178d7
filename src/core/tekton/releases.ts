/** The releases of Tekton Pipelines that Plumbline knows, and the ways to name one. */
import { InputError } from '../text/input-error.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';

/** A release with all three of its numbers, such as `1.3.6`. */
export type TektonVersion = `${number}.${number}.${number}`;

export const NEWEST: TektonVersion = '1.15.0';

/** The last patch of each minor release, oldest first. There was no 1.8. */
export const RELEASES: readonly TektonVersion[] = [
  '0.68.1',
  '0.69.1',
  '0.70.0',
  '1.0.4',
  '1.1.0',
  '1.2.1',
  '1.3.6',
  '1.4.0',
  '1.5.0',
  '1.6.6',
  '1.7.0',
  '1.9.6',
  '1.10.3',
  '1.11.1',
  '1.12.2',
  '1.13.1',
  '1.14.1',
  NEWEST,
];

/** The Tekton inside each release of OpenShift Pipelines. */
const IN_OPENSHIFT: ReadonlyMap<string, string> = new Map([
  ['1.18', '0.68'],
  ['1.19', '1.0'],
  ['1.20', '1.3'],
  ['1.21', '1.6'],
  ['1.22', '1.9'],
  ['1.23', '1.12'],
  ['1.24', '1.15'],
]);

/** Negative if `a` is the older. A missing patch counts as 0. */
export function compareVersions(a: string, b: string): number {
  const [first, second] = [a.split('.'), b.split('.')];
  const differences = [0, 1, 2].map((at) => Number(first[at] ?? 0) - Number(second[at] ?? 0));
  return differences.find((difference) => difference !== 0) ?? 0;
}

export function minorOf(version: string): string {
  return version.split('.', 2).join('.');
}

/** Runs of neighbouring releases are joined, as in `0.68 to 1.9 and 1.14`. */
export function describeReleases(releases: readonly TektonVersion[]): string {
  const minors = new Set(releases.map(minorOf));
  const spans: string[][] = [[]];
  for (const minor of RELEASES.map(minorOf)) {
    if (minors.has(minor)) spans.at(-1)?.push(minor);
    else spans.push([]);
  }
  return spans
    .filter((span) => span.length > 0)
    .map((span) => (span.length === 1 ? span[0] : `${span[0]} to ${span.at(-1)}`))
    .join(' and ');
}

export interface ChosenVersion {
  readonly version: TektonVersion;
  /** What to tell the user once, where the version that they named is newer than any known here. */
  readonly notice?: string;
}

/** Reads `1.3`, `v1.3.2` or `openshift-1.20`. A bare minor means its last patch. */
export function parseVersion(text: string, place?: Span): ChosenVersion {
  const [, openShift, major, minor, patch] = /^(openshift-)?v?(\d{1,4})\.(\d{1,4})(?:\.(\d{1,4}))?$/i.exec(text) ?? [];
  const named = `${Number(major)}.${Number(minor)}`;
  const products = [...IN_OPENSHIFT.keys()];
  const isNewer =
    major !== undefined &&
    (openShift === undefined
      ? compareVersions(`${named}.${patch ?? 0}`, NEWEST) > 0
      : compareVersions(named, products.at(-1) ?? '') > 0);
  if (isNewer)
    return {
      version: NEWEST,
      notice: `${text} is newer than any Tekton that Plumbline knows, so it follows ${NEWEST}`,
    };
  const wanted = openShift === undefined ? named : IN_OPENSHIFT.get(named);
  const lastPatch = RELEASES.find((release) => minorOf(release) === wanted);
  if (lastPatch === undefined)
    throw new InputError(`${quote(text)} is not a release of Tekton that Plumbline knows`, {
      place,
      help: `name one from ${minorOf(RELEASES[0] ?? NEWEST)} to ${minorOf(NEWEST)}, such as 1.3 or 1.3.2 (1.0 came after 0.70, and there was no 1.8), or openshift-${products[0]} to openshift-${products.at(-1)}`,
    });
  // OpenShift numbers its patches by itself.
  if (patch === undefined || openShift !== undefined) return { version: lastPatch };
  return { version: `${Number(major)}.${Number(minor)}.${Number(patch)}` };
}
