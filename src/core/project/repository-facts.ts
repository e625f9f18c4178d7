/** What a repository's files say about the cluster that they are for, for `init` to write into a config. */
import type { Files } from '../files/files.ts';
import { findFiles } from '../files/find-files.ts';
import { join } from '../files/paths.ts';
import { readFeatureFlags } from '../tekton/feature-flags.ts';
import { parseVersion } from '../tekton/releases.ts';
import { InputError } from '../text/input-error.ts';
import type { SourceFile } from '../text/span.ts';

export interface RepositoryFacts {
  /** Each release that a file installs, as `--tekton` takes it, with the first file that does. */
  readonly releases: ReadonlyMap<string, string>;
  /** The files that hold a `feature-flags` ConfigMap. */
  readonly flagFiles: readonly string[];
  /** The folders of the Helm charts that make Tekton resources. */
  readonly charts: readonly string[];
}

const OF_INTEREST = /tekton|openshift-pipelines/;
const RELEASE_NAMES: readonly (readonly [pattern: RegExp, prefix: string])[] = [
  [/(?:tekton-releases\/pipeline\/previous|tektoncd\/pipeline\/releases\/download)\/v(\d+\.\d+\.\d+)\//, ''],
  [/^ *pipeline\.tekton\.dev\/release: ["']?v(\d+\.\d+\.\d+)["']?$/m, ''],
  [/^ *channel: ["']?pipelines-(\d+\.\d+)["']?$/m, 'openshift-'],
];

function succeeds(work: () => unknown): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

function releasesIn({ text }: SourceFile): string[] {
  const named = RELEASE_NAMES.flatMap(([pattern, prefix]) => {
    const version = pattern.exec(text)?.[1];
    return version === undefined ? [] : prefix + version;
  });
  return named.filter((name) => succeeds(() => parseVersion(name)));
}

export function repositoryFacts(files: Files): RepositoryFacts {
  const releases = new Map<string, string>();
  const flagFiles: string[] = [];
  const charts = new Set<string>();
  for (const { path, isTestData } of findFiles(files, ['.'], { onUnreadable() {} })) {
    const found = isTestData === true ? undefined : files.readIfPossible(path);
    if (found === undefined || !OF_INTEREST.test(found.text)) continue;
    for (const release of releasesIn(found)) if (!releases.has(release)) releases.set(release, found.path);
    const namesFlags = /^ *name: ["']?feature-flags["']?$/m.test(found.text) && /^kind: ConfigMap$/m.test(found.text);
    if (namesFlags && succeeds(() => readFeatureFlags(found))) flagFiles.push(found.path);
    const chart = /^(.*?)(?:^|\/)templates\//.exec(found.path)?.[1];
    if (
      chart !== undefined &&
      found.text.includes('tekton.dev/') &&
      files.kindOf(join(join(files.cwd, chart), 'Chart.yaml')) === 'file'
    )
      charts.add(chart || '.');
  }
  return { releases, flagFiles, charts: [...charts] };
}
