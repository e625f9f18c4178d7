/** What is assumed about the files that common programs need and make. Of any other program, nothing is known. */
import { basename } from '../files/paths.ts';
import { isConstant, UNTRACKED } from '../shell/text.ts';
import { hasOption, operandsIn, optionIn, optionsIn, subcommandIn } from './arguments.ts';
import { pathFrom, type SeenCommand } from './seen-command.ts';

/**
 * - `needs`: it fails unless the file or folder is there.
 * - `writes`: it makes or changes that one file.
 * - `makes`: it makes an empty file or folder, unless that is there.
 * - `fills`: it puts files of unknown names below that folder.
 * - `clones`: the same, for a whole repository.
 */
export type FileAction = 'needs' | 'writes' | 'makes' | 'fills' | 'clones';

/** The paths are as the command line gives them. */
type Actions = Partial<Record<FileAction, readonly (string | undefined)[]>>;
type Model = (args: readonly string[]) => Actions;

const needsOperands =
  (takingValue?: RegExp): Model =>
  (args) => ({ needs: operandsIn(args, takingValue) });

/** For a program whose first operand is a pattern or a program, unless an option gives that. */
const filters =
  (takingValue: RegExp): Model =>
  (args) => {
    const operands = operandsIn(args, takingValue);
    const files = operands.slice(hasOption(args, /^(?:-[ef]|--(?:regexp|expression|from-file))$/) ? 0 : 1);
    return { needs: files };
  };

const edits =
  (read: Model): Model =>
  (args) => {
    const { needs } = read(args);
    return { needs, writes: hasOption(args, /^(?:-[a-zA-Z]*i|--in-?place)/) ? needs : [] };
  };

const runsFile: Model = (args) => ({
  needs:
    hasOption(args.slice(0, 2), /^-[a-z]*[cmep]$/) && !/^-[euxv]+$/.test(args[0] ?? '')
      ? []
      : operandsIn(args, /^-o$/).slice(0, 1),
});

const copies: Model = (args) => {
  const sources = operandsIn(args, /^(?:-[mt]|--exclude|--include)$/);
  const target = optionIn(args, /^-t$/)?.concat('/') ?? sources.pop() ?? UNTRACKED;
  const inside = (source: string): string =>
    /(?:^|\/)[.*]$/.test(source) ? target : `${target}/${basename(source.replace(/\/$/, ''))}`;
  const isTree = hasOption(args, /^(?:-[a-zA-Z]*[rRa]|--(?:recursive|archive))/);
  // Any target but `.` may be the copy's new name, as well as a folder that is there.
  const newName = target === '.' ? undefined : target;
  return { needs: sources, writes: [newName, ...sources.map(inside)], fills: isTree ? sources.map(inside) : [] };
};

const tar: Model = ([first = '', ...rest]) => {
  const args = [first.startsWith('-') ? first : `-${first}`, ...rest];
  const archive = optionIn(args, /^(?:-[a-zA-Z]*f|--file)$/);
  if (hasOption(args, /^(?:-[a-z]*c[a-z]*|--create)$/)) return { writes: [archive] };
  const extracts = hasOption(args, /^(?:-[a-z]*x[a-z]*|--extract)$/);
  return { needs: [archive], fills: extracts ? [optionIn(args, /^(?:-C|--directory)$/) ?? '.'] : [] };
};

const NEEDS_REPOSITORY =
  /^(?:add|branch|checkout|commit|describe|diff|fetch|log|ls-files|merge|pull|push|rebase|rev-list|rev-parse|show|status|submodule|tag)$/;

const git: Model = (args) => {
  const [subcommand = '', source = UNTRACKED, target] = subcommandIn('git', args);
  const base = optionIn(args, /^-C$/);
  const within = (path: string): string => (base === undefined || path.startsWith('/') ? path : `${base}/${path}`);
  if (subcommand === 'init') return { clones: [within(subcommandIn('git', args)[1] ?? '.')] };
  if (subcommand !== 'clone')
    return { needs: NEEDS_REPOSITORY.test(subcommand) && !hasOption(args, /^--git-dir/) ? [within('.git')] : [] };
  const name = basename(source).replace(/\.git$/, '');
  return { clones: [within(target ?? (isConstant(name) ? name : UNTRACKED))] };
};

/** For a build tool, which needs the file that describes the project. */
const builds =
  (file: string, subcommands: RegExp, fileOption?: RegExp): Model =>
  (args) => {
    const [subcommand = '', operand] = operandsIn(args, /^(?:-[Cfs]|--(?:file|prefix|settings))$/);
    if (
      !subcommands.test(subcommand) ||
      (hasOption(args, /^(?:-v|--version|--help|-g|--global)$/) && subcommand !== 'test' && subcommand !== 'build')
    )
      return {};
    if (subcommand === 'install' && operand !== undefined && file === 'package.json') return {};
    const folder = optionIn(args, /^(?:-C|--prefix)$/) ?? '.';
    const given = fileOption && optionIn(args, fileOption);
    return { needs: [given?.startsWith('/') === true ? given : `${folder}/${given ?? file}`] };
  };

const buildsImage: Model = (args) => {
  if (!args.some((arg) => /^(?:build|bud|build-using-dockerfile)$/.test(arg))) return {};
  return { needs: [optionIn(args, /^(?:-f|--file)$/) ?? `${args.at(-1)}/Dockerfile`] };
};

const kaniko: Model = (args) => {
  const [context, file = 'Dockerfile'] = [
    optionIn(args, /^(?:-c|--context)$/)?.replace(/^dir:\/\//, ''),
    optionIn(args, /^(?:-f|--dockerfile)$/),
  ];
  return { needs: context === undefined ? [] : [file.startsWith('/') ? file : `${context}/${file}`] };
};

const CURL_TARGET = /^(?:-[a-zA-Z]*o|--output)$/;
const WGET_TARGET = /^(?:-[a-zA-Z]*O|--output-document)$/;

const MODELS: readonly (readonly [names: string, model: Model])[] = [
  ['cat tac wc nl cmp diff source md5sum sha1sum sha256sum sha512sum zcat gunzip', needsOperands(/^-[UxI]$/)],
  [
    'head tail cut sort uniq base64',
    (args) => ({ needs: operandsIn(args, /^-[ncdfktwo]$/).filter((each) => !/^\d+$/.test(each)) }),
  ],
  ['cd pushd .', (args) => ({ needs: operandsIn(args).slice(0, 1) })],
  ['grep egrep', filters(/^(?:-[efmABC]|--(?:regexp|include|exclude))$/)],
  ['awk', filters(/^-[fFv]$/)],
  ['sed', edits(filters(/^(?:-[ef]|--expression)$/))],
  ['jq', (args) => ({ needs: operandsIn(args, /^--indent$/).slice(1) })],
  [
    'yq',
    edits((args) => ({
      needs: /^[rwd]$|^read$|^write$/.test(args[0] ?? '')
        ? args.slice(1, 2)
        : operandsIn(args, /^-[opI]$/)
            .filter((each) => !/^(?:e|eval|ea|eval-all)$/.test(each))
            .slice(1),
    })),
  ],
  ['sh bash ash python python3 node ruby perl', runsFile],
  ['cp mv rsync', copies],
  ['tee', (args) => ({ writes: operandsIn(args) })],
  ['touch mkdir', (args) => ({ makes: operandsIn(args, /^-[mtdr]$/) })],
  ['tar', tar],
  ['unzip', (args) => ({ needs: operandsIn(args, /^-d$/).slice(0, 1), fills: [optionIn(args, /^-d$/) ?? '.'] })],
  ['curl', (args) => ({ writes: optionsIn(args, CURL_TARGET), needs: optionsIn(args, /^(?:-T|--upload-file)$/) })],
  ['wget', (args) => ({ writes: optionsIn(args, WGET_TARGET) })],
  ['git', git],
  ['git-init', (args) => ({ clones: [optionIn(args, /^--?path$/)] })],
  [
    'kubectl oc',
    (args) => ({
      needs: args.some((arg) => /^(?:apply|create|replace)$/.test(arg))
        ? optionsIn(args, /^(?:-[fk]|--filename)$/)
        : [],
    }),
  ],
  ['helm', (args) => ({ needs: optionsIn(args, /^(?:-f|--values)$/) })],
  ['pip pip3', (args) => ({ needs: optionsIn(args, /^(?:-r|--requirement)$/) })],
  ['make', builds('Makefile', /^/, /^(?:-f|--file)$/)],
  ['mvn mvnw', builds('pom.xml', /^[^:]+$/, /^(?:-f|--file)$/)],
  ['gradle gradlew', builds('build.gradle', /./)],
  ['npm yarn pnpm', builds('package.json', /^(?:ci|install|test|run|build)$/)],
  ['cargo', builds('Cargo.toml', /^(?:build|test|check|clippy)$/)],
  ['go', (args) => ({ ...builds('go.mod', /^(?:build|test|vet|generate)$/)(args), writes: optionsIn(args, /^-o$/) })],
  ['golangci-lint', builds('go.mod', /^run$/)],
  ['buildah docker podman', buildsImage],
  ['executor', kaniko],
];
const MODEL_BY_NAME = new Map(
  MODELS.flatMap(([names, model]) => names.split(' ').map((name) => [name, model] as const)),
);

/** They make no file, or only those that their model gives. */
const MAKES_NOTHING_ELSE =
  /^(?:|:|test|case|echo|printf|set|export|local|readonly|true|false|exit|return|sleep|date|pwd|cd|pushd|popd|ls|cat|head|tail|cut|sort|uniq|wc|tr|grep|egrep|sed|jq|yq|base64|basename|dirname|diff|cmp|read|id|whoami|cp|mv|rm|tee|touch|mkdir|chmod|tar|unzip|sha256sum|md5sum)$/;

export function mayMakeUnseenFiles({ name }: SeenCommand): boolean {
  return !MAKES_NOTHING_ELSE.test(name);
}

/** The files that a command is seen to act on, with what it needs first. A path that is not known is `UNTRACKED`. */
export function fileActionsOf(command: SeenCommand): { action: FileAction; path: string }[] {
  const { program, name, args, folder, inputFile, outputFiles } = command;
  const own = MODEL_BY_NAME.get(name)?.(args) ?? {
    writes: optionsIn(args, /^--(?:output|out)(?:-file)?$/).filter((each) => /[./]/.test(each)),
  };
  const found: { action: FileAction; path: string }[] = [];
  const add = (action: FileAction, paths: Actions[FileAction]): void => {
    for (const path of paths ?? [])
      if (path && path !== '-' && !path.includes('://')) found.push({ action, path: pathFrom(folder, path) });
  };
  add('needs', [inputFile, program.includes('/') ? program : undefined].concat(own.needs));
  add('writes', outputFiles);
  for (const action of ['writes', 'makes', 'fills', 'clones'] as const) add(action, own[action]);
  return found;
}

/** The files that a build tool needs although no script names them. */
export const NEEDED_UNNAMED =
  /^(?:Makefile|pom\.xml|build\.gradle|package\.json|Cargo\.toml|go\.mod|Dockerfile|\.git)$/;

/** The files that a command writes its output to by itself, and whether it still prints that. */
export function filesWrittenWithOutput({ name, args, folder }: SeenCommand): { paths: string[]; printsToo: boolean } {
  let written: string[] = [];
  if (name === 'tee') written = operandsIn(args);
  else if (name === 'cp' || name === 'mv' || name === 'truncate') written = operandsIn(args).slice(-1);
  else if (name === 'curl' || name === 'wget') written = optionsIn(args, name === 'curl' ? CURL_TARGET : WGET_TARGET);
  const paths = written.filter((path) => path !== '-').map((path) => pathFrom(folder, path));
  return { paths, printsToo: name === 'tee' || paths.length === 0 };
}
