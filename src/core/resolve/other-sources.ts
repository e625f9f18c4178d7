/** Where a definition is looked for before its name is: by the config, in the checkout, and among what was fetched. */
import type { Files } from '../files/files.ts';
import type { Resource } from '../tekton/model.ts';
import type { OtherSources } from './catalog.ts';
import type { Renamed } from './kustomize.ts';
import { LocalFiles } from './local-files.ts';
import { createLocator, type TaskLocation } from './locations.ts';
import type { RemoteAnswers } from './remote-answers.ts';

interface Places {
  readonly files: Files;
  /** What the user pointed at, which bounds a checkout that has no `.git`. */
  readonly paths: readonly string[];
  readonly resources: readonly Resource[];
  readonly patched: ReadonlySet<Resource>;
  readonly renamed: Renamed;
  readonly taskLocations: readonly TaskLocation[];
  readonly remote: RemoteAnswers;
}

export function otherSourcesOf({
  files,
  paths,
  resources,
  patched,
  renamed,
  taskLocations,
  remote,
}: Places): OtherSources {
  const local = new LocalFiles(files, paths, resources);
  const locate = createLocator(taskLocations, local);
  return {
    atAddress(address, from) {
      const located = locate(address, from);
      if (located !== undefined) return located;
      const path = address.resolver === 'git' ? local.gitTarget(address, from, !remote.isRemote(from)) : undefined;
      return path === undefined ? remote.at(address) : local.definitionAt(path, address);
    },
    atPath(path, from) {
      const target = remote.isRemote(from) ? undefined : local.annotationTarget(path, from);
      return target === undefined ? undefined : local.resourcesAt(target);
    },
    patched,
    renamed,
  };
}
