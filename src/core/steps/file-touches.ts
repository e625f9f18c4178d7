/** Which files a Task's commands need and write, as far as they show it. */
import { basename, foldersUpFrom, isWithin } from '../files/paths.ts';
import type { Site } from '../shell/state.ts';
import { canEqual, hasAnonymousPart, isConstant, UNTRACKED } from '../shell/text.ts';
import { operandsIn, optionsIn } from './programs/arguments.ts';
import { NEEDED_UNNAMED } from './programs/build-tools.ts';
import { fileActionsOf, FILE_TEST, mayBringFiles, mayMakeUnseenFiles } from './programs/files.ts';
import type { FileAction } from './programs/model.ts';
import { pathFrom, type SeenCommand } from './seen-command.ts';

/** A write, or a need that the script has nothing in hand for. */
export interface FileTouch {
  /** The position of its step. */
  readonly step: number;
  readonly action: FileAction;
  /** As the step sees it. */
  readonly path: string;
  readonly site: Site;
  readonly ownOrigin: OwnOrigin;
}

/** Whether a task may have made a file itself, in a way that was not followed. That decides whose write can be blamed. */
export type OwnOrigin =
  /** All that ran before was followed. */
  | 'no'
  /** Another program ran, but this is a project's own file, such as `go.mod`, which a clone brings. */
  | 'unlikely'
  /** Another program ran, so only a write of the very file counts. */
  | 'maybe'
  /** Something ran that fetches or builds files, so no write counts. */
  | 'likely';

export interface TaskFiles {
  readonly touches: readonly FileTouch[];
  /** It may write more than is seen. */
  readonly hasUnseenWrites: boolean;
}

const ANYWHERE = '/';

/** A script that asks whether a file is there, or waits until it is, can do without it. */
function pathsTestedBy({ name, args, folder, mustSucceed }: SeenCommand): string[] {
  if (name === 'ls' && !mustSucceed) return operandsIn(args).map((path) => pathFrom(folder, path));
  return name === 'test' ? optionsIn(args, FILE_TEST).map((path) => pathFrom(folder, path)) : [];
}

/** The words of a command, each as a path. What follows a `=` counts, as in `--report=out.json`. */
function pathsNamedBy({ args, folder }: SeenCommand): string[] {
  return args.map((arg) => pathFrom(folder, arg.slice(arg.lastIndexOf('=') + 1)));
}

function isOfProject(path: string): boolean {
  return NEEDED_UNNAMED.test(basename(path)) || /\.(?:sh|py)$|requirements[\w-]*\.txt$/.test(path);
}

function mayBeSamePlace(tested: string, path: string): boolean {
  return tested.startsWith('/') && (isWithin(tested, path) || canEqual(tested, path));
}

/** Goes through a Task's commands in order, and keeps what those so far may have done unseen. */
export class Touches implements TaskFiles {
  readonly touches: FileTouch[] = [];
  hasUnseenWrites: boolean;
  /** The folders that files may have been fetched into or built in. */
  readonly #fetchedInto = new Set<string>();
  /** What was given to programs that may have made it. */
  readonly #named = new Set<string>();
  readonly #tested: readonly string[];
  /** A task that looks for a file and sleeps is waiting for another task, by a plan of its own. */
  readonly #waitsByItself: boolean;

  constructor(commands: readonly SeenCommand[], hasUnseenParts: boolean) {
    this.hasUnseenWrites = hasUnseenParts;
    if (hasUnseenParts) this.#fetchedInto.add(ANYWHERE);
    this.#tested = commands.flatMap(pathsTestedBy);
    this.#waitsByItself = this.#tested.length > 0 && commands.some(({ name }) => name === 'sleep');
  }

  add(step: number, command: SeenCommand): void {
    const actions = fileActionsOf(command);
    for (const { action, path } of actions) {
      // A path whose very start is not known cannot be placed in a workspace.
      const isPlaced = !hasAnonymousPart(path.slice(0, 2));
      if (isPlaced && (action !== 'needs' || this.#isNeeded(path, command)))
        this.touches.push({ step, action, path, site: command.site, ownOrigin: this.#ownOriginOf(path) });
      if (action === 'needs' || !hasAnonymousPart(path)) continue;
      this.hasUnseenWrites = true;
      if (action === 'fills' || action === 'clones') this.#fetchedInto.add(ANYWHERE);
    }
    if (!mayMakeUnseenFiles(command)) return;
    this.hasUnseenWrites = true;
    const named = pathsNamedBy(command);
    const canGoAnywhere = !isConstant(command.name) || command.folder === UNTRACKED;
    if (mayBringFiles(command))
      for (const folder of canGoAnywhere ? [ANYWHERE] : [command.folder, ...named]) this.#fetchedInto.add(folder);
    for (const path of named) if (!actions.some((each) => each.path === path)) this.#named.add(path);
  }

  #isNeeded(path: string, { name, mustSucceed }: SeenCommand): boolean {
    if (!mustSucceed || this.#waitsByItself || this.#named.has(path)) return false;
    return name === 'test' || !this.#tested.some((each) => mayBeSamePlace(each, path));
  }

  #ownOriginOf(path: string): OwnOrigin {
    if (!this.hasUnseenWrites) return 'no';
    if (path.startsWith('/') && foldersUpFrom(path).some((folder) => this.#fetchedInto.has(folder))) return 'likely';
    return isOfProject(path) ? 'unlikely' : 'maybe';
  }
}
