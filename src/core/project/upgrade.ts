/** What moving to another release of Tekton does to a project, besides changing which tasks run. */
import type { Snapshot } from '../resolve/contents.ts';
import { type CheckSettings, checkSnapshot } from '../rules/check.ts';
import { RULES } from '../rules/registry.ts';
import type { Finding } from '../rules/rule.ts';
import { has, since } from '../tekton/differences.ts';
import { contains, type Span } from '../text/span.ts';
import { mapField, scalarField, textField } from '../yaml/nodes.ts';

export interface UpgradeEffect {
  /** A fault is something that a release admits and then does not do as it says. */
  readonly kind: 'now-rejected' | 'new-fault' | 'fault-gone';
  /** The name of the resource. */
  readonly name: string;
  readonly message: string;
  readonly place: Span;
  readonly help: string | undefined;
}

const OF_RELEASES = /^admission\/|^wiring\/(?:version|param-default)$/;

function findingsOn(snapshot: Snapshot, settings: CheckSettings): Map<string, Finding> {
  const rules = Object.fromEntries(RULES.flatMap(({ id }) => (OF_RELEASES.test(id) ? [] : [[id, 'off' as const]])));
  const findings = checkSnapshot(snapshot, { ...settings, rules }).filter(({ severity }) => severity !== 'info');
  return new Map(findings.map((each) => [`${each.rule} ${each.place.file.path} ${each.place.start}`, each]));
}

/** `check` passes over a ClusterTask, which a cluster may still hold. An upgrade is what removes it. */
function lostClusterTasks(old: Snapshot, current: Snapshot): UpgradeEffect[] {
  if (has(old.tekton, 'no-cluster-tasks') || !has(current.tekton, 'no-cluster-tasks')) return [];
  return current.otherDocuments.flatMap((document): UpgradeEffect[] => {
    const place = scalarField(document, 'kind');
    if (place?.text !== 'ClusterTask' || textField(document, 'apiVersion')?.startsWith('tekton.dev/') !== true)
      return [];
    return [
      {
        kind: 'now-rejected',
        name: textField(mapField(document, 'metadata'), 'name') ?? '',
        message: `the cluster rejects this document: ClusterTasks are gone from Tekton ${since('no-cluster-tasks')} on`,
        place,
        help: 'make it a Task in a shared namespace, and refer to it with "resolver: cluster"',
      },
    ];
  });
}

/** The two snapshots hold the same files. */
export function upgradeEffects(old: Snapshot, current: Snapshot, settings: CheckSettings): UpgradeEffect[] {
  const [before, after] = [findingsOn(old, settings), findingsOn(current, settings)];
  const onlyIn = (one: typeof before, other: typeof before): Finding[] =>
    [...one].flatMap(([key, finding]) => (other.has(key) ? [] : finding));
  const effect = (kind: UpgradeEffect['kind'], { message, place, help }: Finding): UpgradeEffect => {
    const name = current.resources.find(({ node }) => contains(node, place))?.name ?? place.file.path;
    return { kind, name, message, place, help: kind === 'fault-gone' ? undefined : help };
  };
  const isRejection = ({ rule }: Finding): boolean => rule.startsWith('admission/');
  return [
    ...lostClusterTasks(old, current),
    ...onlyIn(after, before).map((each) => effect(isRejection(each) ? 'now-rejected' : 'new-fault', each)),
    ...onlyIn(before, after).flatMap((each) => (isRejection(each) ? [] : effect('fault-gone', each))),
  ];
}
