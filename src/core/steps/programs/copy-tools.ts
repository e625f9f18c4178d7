/** Programs that copy, pack, unpack and download files. */
import { basename } from '../../files/paths.ts';
import { isConstant, UNTRACKED } from '../../shell/text.ts';
import type { SeenCommand } from '../seen-command.ts';
import { hasOption, optionIn, subcommandIn } from './arguments.ts';
import { type Actions, type Model, type Models, within } from './model.ts';
import { Options } from './options.ts';

/** The current folder, one that is written as a folder, or one where a workspace is usually mounted. */
const SURELY_A_FOLDER = /^\.$|\/\.?$|^\/(?:workspace\/)?[^/]+$/;

/** Any other target may be the copy's new name, as well as a folder that is there. */
function copy(sources: readonly string[], target: string, isTree: boolean): Actions {
  const inside = sources.map((source) =>
    /(?:^|\/)[.*]$/.test(source) ? target : `${target}/${basename(source.replace(/\/$/, ''))}`,
  );
  const mayBeRenamed = isTree && sources.length === 1 && !SURELY_A_FOLDER.test(target);
  return {
    needs: sources,
    writes: [target === '.' ? undefined : target, ...inside],
    fills: isTree ? [...inside, mayBeRenamed ? target : undefined] : [],
  };
}

function copyOrMove(args: readonly string[], isMove: boolean): Actions {
  const options = new Options(args, 'tS');
  const sources = [...options.operands];
  const target = options.last('t', 'target-directory')?.concat('/') ?? sources.pop() ?? UNTRACKED;
  // A name with no extension is taken for a folder's.
  const movesTree = isMove && sources.every((source) => /(?:^|\/)[\w-]+\/?$/.test(source));
  return copy(sources, target, movesTree || options.has('r', 'R', 'a', 'recursive', 'archive'));
}

const rsync: Model = (args) => {
  const options = new Options(args, 'efBT');
  // With a last slash, a source stands for what is in it.
  const sources = options.operands.slice(0, -1).map((source) => source.replace(/(?<=.)\/$/, '/.'));
  const target = options.operands.at(-1) ?? UNTRACKED;
  const isHere = (path: string): boolean => !/^[^/]*:/.test(path);
  const written = isHere(target) ? copy(sources, target, options.has('r', 'a', 'recursive', 'archive')) : {};
  return { ...written, needs: sources.filter(isHere) };
};

/** `aws s3 cp` and `gsutil cp`, where one side is a URL. */
const cloudCopy: Model = (args) => {
  const options = new Options(args);
  const [source, target] = options.operands.slice(options.operands.indexOf('cp') + 1);
  if (!options.operands.slice(0, 2).includes('cp') || source === undefined || target === undefined) return {};
  return options.has('r', 'recursive') ? { needs: [source], fills: [target] } : copy([source], target, false);
};

const TAR_VALUES = 'fCTXI';

/** In the old style, as in `tar cfz FILE`, the values follow all the letters. */
function withDashes([first = '', ...rest]: readonly string[]): string[] {
  if (first.startsWith('-')) return [first, ...rest];
  const options = first
    .split('')
    .flatMap((each) => [`-${each}`, ...(TAR_VALUES.includes(each) ? rest.splice(0, 1) : [])]);
  return [...options, ...rest];
}

const tar: Model = (args) => {
  const options = new Options(withDashes(args), TAR_VALUES);
  const archive = options.last('f', 'file');
  if (options.has('c', 'r', 'create', 'append')) return { writes: [archive] };
  return { needs: [archive], fills: options.has('x', 'extract') ? [options.last('C', 'directory') ?? '.'] : [] };
};

const unzip: Model = (args) => {
  const options = new Options(args, 'dP');
  const onlyReads = options.has('l', 't', 'p', 'Z');
  return { needs: options.operands.slice(0, 1), fills: onlyReads ? [] : [options.last('d') ?? '.'] };
};

/** The names that the files get which are saved under their own. */
function namesOfDownloads({ operands }: Options, folder = '.'): string[] {
  return operands.map((url) => `${folder}/${basename(url.replace(/[?#].*/, '')) || UNTRACKED}`);
}

export function curlOptions(args: readonly string[]): Options {
  return new Options(args, 'AbcCdDeEFHKmoPQrtTuUwxXyYz');
}

export function bodiesSentBy({ name, args }: SeenCommand): string[] {
  return name === 'curl' ? curlOptions(args).all('d', 'data', 'data-raw', 'data-binary', 'json') : [];
}

export function wgetOptions(args: readonly string[]): Options {
  return new Options(args, 'aABDeiIlOoPQRtTUwX');
}

const curl: Model = (args) => {
  const options = curlOptions(args);
  const forms = options.all('F', 'form').map((field) => /^[\w-]+=@([^;]+)/.exec(field)?.[1]);
  const saved = options.has('O', 'remote-name') ? namesOfDownloads(options, options.last('output-dir')) : [];
  return {
    needs: [...options.all('T', 'upload-file'), ...forms],
    writes: [...options.all('o', 'output'), ...saved],
  };
};

const wget: Model = (args) => {
  const options = wgetOptions(args);
  const named = options.all('O', 'output-document');
  if (named.length > 0 || options.has('spider')) return { writes: named };
  return { writes: namesOfDownloads(options, options.last('P', 'directory-prefix')) };
};

function folderOfClone(source = UNTRACKED, target?: string): string {
  const name = basename(source).replace(/\.git$/, '');
  return target ?? (isConstant(name) ? name : UNTRACKED);
}

const NEEDS_REPOSITORY =
  /^(?:add|branch|checkout|commit|describe|diff|fetch|log|ls-files|merge|pull|push|rebase|rev-list|rev-parse|show|status|submodule|tag)$/;

const git: Model = (args) => {
  const [subcommand = '', first, second] = subcommandIn('git', args);
  // After the subcommand, `-C` means other things.
  const base = optionIn(args.slice(0, args.indexOf(subcommand)), /^-C$/);
  const fromBase = (path: string): string => (base === undefined ? path : within(base, path));
  if (subcommand === 'init') return { clones: [fromBase(first ?? '.')] };
  if (subcommand === 'clone') return { clones: [fromBase(folderOfClone(first, second))] };
  const needsIt = NEEDS_REPOSITORY.test(subcommand) && !hasOption(args, /^--(?:git-dir|no-index|local-env-vars)/);
  return { needs: needsIt ? [fromBase('.git')] : [] };
};

const gh: Model = ([group, command, source, target]) =>
  group === 'repo' && command === 'clone'
    ? { clones: [folderOfClone(source, target?.startsWith('-') === true ? undefined : target)] }
    : {};

export const COPY_TOOLS: Models = {
  cp: (args) => copyOrMove(args, false),
  mv: (args) => copyOrMove(args, true),
  rsync,
  'aws gsutil': cloudCopy,
  tee: (args) => ({ writes: new Options(args).operands }),
  'touch mkdir': (args) => ({ makes: new Options(args, 'mtdr').operands }),
  tar,
  unzip,
  curl,
  wget,
  git,
  gh,
  'git-init': (args) => ({ clones: [optionIn(args, /^--?path$/)] }),
};
