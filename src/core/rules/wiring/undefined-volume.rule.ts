import { isFixed } from '../../engine/value-types.ts';
import { readNamed } from '../../tekton/read-parts.ts';
import { closest } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { mapsField } from '../../yaml/nodes.ts';
import { isVolumeOfSomeRun } from '../other-files.ts';
import type { Problem, Rule } from '../rule.ts';
import { bodySites } from './call-sites.ts';
import { problemAt } from './consequences.ts';

// Tekton adds these to the pod: its own, and one for each workspace.
const IMPLICIT = /^(?:tekton-(?:internal|creds-init)-|ws-)/;

export const rule: Rule = {
  id: 'wiring/undefined-volume',
  level: 'warning',
  summary: 'A step mounts a volume that neither its Task nor any run defines',
  *check(context): Iterable<Problem> {
    for (const site of bodySites(context)) {
      const { body } = site;
      if (!('steps' in body)) continue;
      const defined = mapsField(body.node, 'volumes').map((volume) => readNamed(volume).name);
      if (!defined.every(isFixed)) continue;
      const mounts = [body.stepTemplate, ...body.steps, ...body.sidecars].flatMap((container) =>
        mapsField(container?.node, 'volumeMounts'),
      );
      const seen = new Set(defined);
      for (const { name, nameNode } of mounts.map((mount) => readNamed(mount))) {
        if (seen.has(name) || !isFixed(name) || IMPLICIT.test(name) || isVolumeOfSomeRun(context, name)) continue;
        seen.add(name);
        const near = closest(name, defined);
        yield problemAt(site, {
          message: `the pod cannot be made unless a pod template supplies ${quote(name)}: the Task defines no such volume`,
          place: nameNode,
          help: near === undefined ? 'add it to "volumes"' : `did you mean ${quote(near)}?`,
        });
      }
    }
  },
};
