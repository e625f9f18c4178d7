/** Runs the user's git on one repository. */
import { spawnSync } from 'node:child_process';
import { causeOf, errorCode, InputError } from '../../core/text/input-error.ts';

export class Git {
  readonly env: NodeJS.ProcessEnv;
  readonly #cwd: string;

  constructor(cwd: string, env: NodeJS.ProcessEnv) {
    this.#cwd = cwd;
    this.env = env;
  }

  /** `failure` is the message if git fails. Output is cut off somewhat past `mostBytes`. */
  bytes(words: readonly string[], failure: string, mostBytes = Infinity): Buffer {
    const options = { cwd: this.#cwd, env: this.env, maxBuffer: mostBytes };
    const { status, stdout, stderr, error } = spawnSync('git', words, options);
    if (errorCode(error) === 'ENOBUFS') return stdout;
    if (error !== undefined) throw new InputError(`cannot run git: ${causeOf(error)}`);
    if (status !== 0) throw new InputError(failure, { help: stderr.toString().trim() || undefined });
    return stdout;
  }

  line(words: readonly string[], failure: string): string {
    return this.bytes(words, failure).toString().replace(/\n$/, '');
  }

  /** For a command that is given `-z`. */
  records(words: readonly string[], failure: string): string[] {
    return this.bytes(words, failure).toString().split('\0').slice(0, -1);
  }

  setting(name: string, fallback: boolean): boolean {
    return this.line(['config', '--type=bool', `--default=${fallback}`, name], `git cannot read ${name}`) === 'true';
  }
}

function objectNamed(git: Git, name: string, type: 'commit' | 'tree'): string {
  const unknown = `git knows no revision ${JSON.stringify(name)}; a shallow clone may have to fetch it first`;
  return git.line(['rev-parse', '--verify', '--quiet', '--end-of-options', `${name}^{${type}}`], unknown);
}

/** The tree that `--base` means. As in `git diff`, `A...` is the commit at which HEAD branched off from A. */
export function treeOf(git: Git, base: string): string {
  const [, from, dots, to] = /^([^\s:]*?)(\.{2,3})([^\s:]*)$/.exec(base) ?? [];
  if (from === undefined) return objectNamed(git, base, 'tree');
  const [start = '', end, head = ''] = [from || 'HEAD', to || 'HEAD', 'HEAD'].map((name) =>
    objectNamed(git, name, 'commit'),
  );
  if (end !== head)
    throw new InputError(`--base compares with the work tree, so ${JSON.stringify(base)} must end at HEAD`, {
      help: `check out ${to}, and give ${from}${dots}`,
    });
  const noBase = `${from} and HEAD have no commit in common; a shallow clone must fetch more history first`;
  return objectNamed(git, dots === '..' ? start : git.line(['merge-base', start, head], noBase), 'tree');
}
