/** The files of another revision of the repository, for comparing with. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { causeOf, InputError } from '../core/text/input-error.ts';
import { LIMITS } from '../core/text/limits.ts';

const WANTED = /(?:\.(?:ya?ml(?:\.j2)?|json)|(?:^|\/)(?:\.gitignore|Kustomization))$/i;
const BLOB = /^100\d{3} blob (\w+) +(\d+)\t([^]*)$/;

function git(words: readonly string[], cwd: string, failure: string, input?: string): Buffer {
  const { status, stdout, stderr, error } = spawnSync('git', words, { cwd, input, maxBuffer: Infinity });
  if (error !== undefined) throw new InputError(`cannot run git: ${causeOf(error)}`);
  if (status !== 0) throw new InputError(failure, { help: stderr.toString().trim() || undefined });
  return stdout;
}

export interface RevisionFolder {
  readonly root: string;
  /** The folder that stands for the current one. */
  readonly cwd: string;
  /** The root of the real repository. */
  readonly originalRoot: string;
}

/** Writes a revision's YAML and JSON files to a scratch folder for as long as `use` takes. The work tree is not touched. */
export async function withRevision<Result>(
  revision: string,
  cwd: string,
  use: (folder: RevisionFolder) => Promise<Result>,
): Promise<Result> {
  const [originalRoot = cwd, prefix = ''] = git(
    ['rev-parse', '--show-toplevel', '--show-prefix'],
    cwd,
    '--base needs a git repository',
  )
    .toString()
    .split('\n');
  const unknown = `git knows no revision ${JSON.stringify(revision)}; a shallow clone may have to fetch it first`;
  const tree = git(['rev-parse', '--verify', '--quiet', '--end-of-options', `${revision}^{tree}`], cwd, unknown)
    .toString()
    .trim();
  const blobs = git(['ls-tree', '-r', '-l', '-z', '--full-tree', tree], cwd, unknown)
    .toString()
    .split('\0')
    .flatMap((entry) => {
      const [, id = '', size = '', path = ''] = BLOB.exec(entry) ?? [];
      const isSafe = !path.split(/[\\/]/).some((part) => part === '..' || part.toLowerCase() === '.git');
      return isSafe && WANTED.test(path) && Number(size) <= LIMITS.fileBytes ? [{ id, size: Number(size), path }] : [];
    });
  const contents = git(['cat-file', '--batch'], cwd, unknown, blobs.map(({ id }) => `${id}\n`).join(''));
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'plumbline-base-')));
  try {
    let at = 0;
    for (const { size, path } of blobs) {
      at = contents.indexOf('\n', at) + 1;
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), contents.subarray(at, at + size));
      at += size + 1;
    }
    // Marks the root, as references to files of the checkout start from there.
    mkdirSync(join(root, '.git'));
    mkdirSync(join(root, prefix), { recursive: true });
    return await use({ root, cwd: join(root, prefix), originalRoot });
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}
