/**
 * Every way in which Tekton's releases differ, as far as Plumbline models it. No other file holds a version number: the
 * rest ask by name whether a release has a change.
 */
import { cached } from '../text/memoize.ts';
import { compareVersions, minorOf, NEWEST, type TektonVersion } from './releases.ts';

/** The first release with a change, and then the first patch of each older minor that got it too. */
type FirstReleases = readonly [TektonVersion, ...TektonVersion[]];

const CHANGES = {
  // What the webhook admits.
  'no-cluster-tasks': ['1.0.0'],
  'step-actions-need-no-flag': ['1.0.0'],
  'on-error-from-param': ['1.0.0'],
  'api-version-needs-group': ['1.9.0'],
  'pending-task-runs': ['1.11.0'],
  'mount-paths-are-normalised': ['1.12.0', '1.0.2', '1.3.4', '1.6.2', '1.9.3'],
  'variables-need-known-prefix': ['1.14.0'],
  'results-is-known-prefix': ['1.15.0'],

  // How a run is scheduled.
  'guard-comes-first': ['0.69.0'],
  'unresolved-matrix-counts-as-one': ['1.0.0'],
  'tasks-timeout-ends-run': ['1.2.0'],
  'array-input-is-json': ['1.6.0'],
  'embedded-child-pipelines': ['1.6.0'],
  'defaults-read-params': ['1.9.0'],
  'defaults-hold-other-variables': ['1.9.1'],
  'failed-tasks-give-results': ['1.10.0'],
  'tasks-take-section-timeout': ['1.11.0'],
  'finally-after-tasks-timeout': ['1.13.0'],
  'referenced-child-pipelines': ['1.14.0'],

  // Feature flags that came and went.
  'no-affinity-assistant-flag': ['1.0.0'],
  'message-compression-flag': ['1.13.0'],
} as const satisfies Record<string, FirstReleases>;

export type Change = keyof typeof CHANGES;

/** Fields by the key of what holds them. Most come with the Kubernetes library that a release is built on. */
const NEWER_FIELDS: ReadonlyMap<string, FirstReleases> = new Map([
  ['securityContext.appArmorProfile', ['0.69.0']],
  ['securityContext.supplementalGroupsPolicy', ['0.69.0']],
  ['claims.request', ['0.69.0']],
  ['volumeMounts.recursiveReadOnly', ['0.69.0']],
  ['volumes.image', ['0.69.0']],
  ['securityContext.seLinuxChangePolicy', ['1.0.0']],
  ['taskRunSpecs.timeout', ['1.4.0']],
  ['spec.managedBy', ['1.5.0']],
  ['steps.displayName', ['1.6.0']],
  ['podTemplate.hostUsers', ['1.9.0', '1.3.3', '1.6.1']],
  ['taskPodTemplate.hostUsers', ['1.9.0', '1.3.3', '1.6.1']],
  ['valueFrom.fileKeyRef', ['1.10.0']],
  ['lifecycle.stopSignal', ['1.10.0']],
  ['sources.podCertificate', ['1.10.0']],
  ['podCertificate.userAnnotations', ['1.11.0']],
]);

function isAmong(version: TektonVersion, [first, ...backports]: FirstReleases): boolean {
  if (compareVersions(version, first) >= 0) return true;
  return backports.some((patch) => minorOf(patch) === minorOf(version) && compareVersions(version, patch) >= 0);
}

function describeFirst([first, ...backports]: FirstReleases): string {
  const name = first.replace(/\.0$/, '');
  return backports.length === 0 ? name : `${name} (and the patches ${backports.join(', ')})`;
}

function changesIn(version: TektonVersion): ReadonlySet<string> {
  return new Set(Object.entries(CHANGES).flatMap(([name, first]) => (isAmong(version, first) ? name : [])));
}

// The analysis asks for each task on each path, so the answers for a release are worked out once.
const changesByVersion = new Map<TektonVersion, ReadonlySet<string>>();

export function has(version: TektonVersion, change: Change): boolean {
  if (version === NEWEST) return true;
  return cached(changesByVersion, version, changesIn).has(change);
}

/** The release that brought a change, for a message. */
export function since(change: Change): string {
  return describeFirst(CHANGES[change]);
}

/** For a field that this release does not have yet, the release that brings it. */
export function fieldArrivesIn(version: TektonVersion, holder: string, field: string): string | undefined {
  const first = version === NEWEST ? undefined : NEWER_FIELDS.get(`${holder}.${field}`);
  return first === undefined || isAmong(version, first) ? undefined : describeFirst(first);
}

/** Whether a run that exceeds `timeouts.tasks` ends there, even if its finally tasks have begun. */
export function losesFinallyAtTasksTimeout(version: TektonVersion): boolean {
  return has(version, 'tasks-timeout-ends-run') && !has(version, 'finally-after-tasks-timeout');
}
