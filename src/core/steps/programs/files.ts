/**
 * What is assumed about the files that common programs need and make. Of any other program, nothing is known.
 * `test/core/steps/real-programs.test.ts` holds the models to the real programs.
 */
import { isConstant } from '../../shell/text.ts';
import { pathFrom, type SeenCommand } from '../seen-command.ts';
import { operandsIn, optionsIn, subcommandIn } from './arguments.ts';
import { BUILD_TOOLS, onlyTellsAboutItself } from './build-tools.ts';
import { COPY_TOOLS, curlOptions, wgetOptions } from './copy-tools.ts';
import type { Actions, FileAction, Model } from './model.ts';
import { TEXT_TOOLS } from './text-tools.ts';

/** The operators of `test` that ask for a file that is there. */
export const FILE_TEST = /^-[defrsx]$/;

/** A test that has to succeed, as in `[ -f x ] || exit 1`, shows that the file is needed. */
const test: Model = ([operator = '', path, ...more]) => ({
  needs: FILE_TEST.test(operator) && more.every((arg) => arg === ']') ? [path] : [],
});

const MODELS = new Map(
  Object.entries({ ...TEXT_TOOLS, ...COPY_TOOLS, ...BUILD_TOOLS, test }).flatMap(([names, model]) =>
    names.split(' ').map((name) => [name, model] as const),
  ),
);

/** By convention, these options name a file that any program writes. Some take a format instead, which has no dot. */
const OUTPUT_OPTION = /^--(?:(?:output|out)(?:-file)?|digest-?file|iidfile)$/;

/** They make no file in a workspace, or only those that their model gives. */
const MAKES_NOTHING_ELSE =
  /^(?:|:|test|case|echo|printf|set|unset|shift|trap|export|local|declare|readonly|true|false|exit|return|sleep|date|pwd|cd|pushd|popd|ls|cat|head|tail|cut|sort|uniq|wc|tr|grep|egrep|sed|jq|yq|base64|basename|dirname|diff|cmp|read|id|whoami|uname|hostname|env|printenv|which|command|type|df|du|cp|mv|rm|tee|touch|mkdir|chmod|chown|tar|unzip|curl|wget|sha256sum|md5sum|apk|apt|apt-get|yum|dnf|microdnf)$/;
const PREPARES = /^(?:git config|pip3? install|go env|(?:docker|podman|buildah|skopeo) login)$/;

export function mayMakeUnseenFiles({ name, args }: SeenCommand): boolean {
  if (MAKES_NOTHING_ELSE.test(name) || onlyTellsAboutItself(args)) return false;
  return !PREPARES.test(`${name} ${args[0]}`) || args.some((arg) => /^(?:-[et]|--(?:target|prefix|root))/.test(arg));
}

const FETCHES =
  /^(?:init|new|create|generate|pull|clone|checkout|download|fetch|cp|sync|get|use|restore|extract|export)$/;

/** For a command that may make unseen files: whether that is what it is there for, by fetching or by building them. */
export function mayBringFiles({ name, args }: SeenCommand): boolean {
  if (!isConstant(name) || /clone|create|fetch|download|restore|^(?:scp|make|gradlew?)$/.test(name)) return true;
  const words = subcommandIn(name, args).slice(0, 2);
  // What they get or create is in a cluster.
  if (name === 'kubectl' || name === 'oc') return words[0] === 'cp';
  return words.some((word) => FETCHES.test(word)) || (/^(?:npm|yarn|pnpm)$/.test(name) && words[0] === 'run');
}

/** The files that a command is seen to act on, with what it needs first. A path that is not known is `UNTRACKED`. */
export function fileActionsOf(command: SeenCommand): { action: FileAction; path: string }[] {
  const { program, name, args, input, folder, inputFile, outputFiles } = command;
  const own = onlyTellsAboutItself(args) ? {} : (MODELS.get(name)?.(args, input) ?? {});
  const found: { action: FileAction; path: string }[] = [];
  const add = (action: FileAction, paths: Actions[FileAction]): void => {
    for (const path of paths ?? [])
      if (path && path !== '-' && !path.includes('://')) found.push({ action, path: pathFrom(folder, path) });
  };
  add('needs', [inputFile, program.includes('/') ? program : undefined].concat(own.needs));
  add('writes', outputFiles);
  if (own.writes === undefined) add('writes', namedOutputsIn(args));
  for (const action of ['writes', 'makes', 'fills', 'clones'] as const) add(action, own[action]);
  return found;
}

function namedOutputsIn(args: readonly string[]): string[] {
  return optionsIn(args, OUTPUT_OPTION).filter((each) => /[./]/.test(each) && !/[={]/.test(each));
}

function filesForOutput(name: string, args: readonly string[]): string[] {
  if (name === 'tee') return operandsIn(args);
  if (name === 'cp' || name === 'mv' || name === 'truncate') return operandsIn(args).slice(-1);
  if (name === 'curl') return curlOptions(args).all('o', 'output');
  if (name === 'trivy' || name === 'eslint' || name === 'semgrep')
    return optionsIn(args, /^(?:-o|--output(?:-file)?)$/);
  if (name === 'wget') return wgetOptions(args).all('O', 'output-document');
  return [];
}

/** The files that a command writes its output to by itself, and whether it still prints that. */
export function filesWrittenWithOutput({ name, args, folder }: SeenCommand): { paths: string[]; printsToo: boolean } {
  const paths = filesForOutput(name, args)
    .filter((path) => path !== '-')
    .map((path) => pathFrom(folder, path));
  return { paths, printsToo: name === 'tee' || paths.length === 0 };
}
