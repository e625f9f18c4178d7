/** What a working copy is a copy of, read from its `.git` without starting git. */
import type { Files } from '../files/files.ts';
import { join, resolve } from '../files/paths.ts';

export interface Checkout {
  /** Each as `host/owner/name`. */
  readonly remotes: readonly string[];
  /** The current branch and commit, and the branch that `origin` starts on. */
  readonly revisions: readonly string[];
}

/** One spelling for the https, ssh and scp-like addresses of a repository. */
export function repositoryName(url: string): string {
  return url
    .trim()
    .toLowerCase()
    .replace(/^[a-z+]+:\/\/(?:[^/]*@)?([^/:]*)(?::\d+)?/, '$1')
    .replace(/^(?:[^/@]*@)?([^/:]+):\/?/, '$1/')
    .replace(/(?:\.git)?\/?$/, '');
}

function remotesIn(config: string): string[] {
  return config
    .split(/^[ \t]*\[/m)
    .filter((section) => section.startsWith('remote '))
    .flatMap((section) => [...section.matchAll(/^[ \t]*(?:push)?url[ \t]*=[ \t]*"?([^"\s]+)/gim)])
    .map(([, url]) => repositoryName(url ?? ''));
}

export function readCheckout(files: Files, root: string): Checkout {
  const textIn = (path: string): string =>
    files.kindOf(path) === 'file' ? (files.readIfPossible(path)?.text.trim() ?? '') : '';
  // In a linked worktree or a submodule, `.git` is a file that points to the folder.
  const own = resolve(root, /^gitdir: *(.+)/.exec(textIn(join(root, '.git')))?.[1] ?? '.git');
  const common = resolve(own, textIn(join(own, 'commondir')));
  const head = textIn(join(own, 'HEAD'));
  const branch = /^ref: refs\/heads\/(.+)/.exec(head)?.[1];
  const packedCommit = (): string | undefined =>
    textIn(join(common, 'packed-refs'))
      .split('\n')
      .find((line) => line.endsWith(` refs/heads/${branch}`))
      ?.split(' ')[0];
  const commit = branch === undefined ? head : textIn(join(common, `refs/heads/${branch}`)) || packedCommit();
  const defaultBranch = /^ref: refs\/remotes\/origin\/(.+)/.exec(textIn(join(common, 'refs/remotes/origin/HEAD')))?.[1];
  return {
    remotes: remotesIn(textIn(join(common, 'config'))),
    revisions: [branch, commit, defaultBranch].filter((each): each is string => Boolean(each)),
  };
}
