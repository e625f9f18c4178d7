/** Where a definition is looked for before its name is: by the config, in the checkout, and among what was fetched. */
import type { Resource } from '../tekton/model.ts';
import type { OtherSources } from './catalog.ts';
import type { Renamed } from './kustomize.ts';
import { LocalFiles } from './local-files.ts';
import type { LocalPaths } from './local-paths.ts';
import { createLocator, type TaskLocation } from './locations.ts';
import type { RemoteAnswers } from './remote-answers.ts';

interface Places {
  readonly paths: LocalPaths;
  readonly resources: readonly Resource[];
  readonly patched: ReadonlySet<Resource>;
  readonly renamed: Renamed;
  readonly taskLocations: readonly TaskLocation[];
  readonly remote: RemoteAnswers;
}

export function otherSourcesOf({ paths, resources, patched, renamed, taskLocations, remote }: Places): OtherSources {
  const local = new LocalFiles(paths, resources);
  const locate = createLocator(taskLocations, local);
  return {
    atAddress(address, from) {
      const located = locate(address, from);
      if (located !== undefined) return located;
      const path = address.resolver === 'git' ? paths.gitTarget(address, from, !remote.isRemote(from)) : undefined;
      return path === undefined ? remote.at(address) : local.definitionAt(path, address);
    },
    atPath(path, from) {
      const target = remote.isRemote(from) ? undefined : paths.annotationTarget(path, from);
      return target === undefined ? undefined : local.resourcesAt(target);
    },
    patched,
    renamed,
  };
}
