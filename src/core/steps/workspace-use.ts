/** Which files one task is seen to need and to write in its workspaces. */
import type { Plan } from '../engine/plan.ts';
import { type BoundWorkspace, type TaskCall, workspacesOf } from '../engine/task-calls.ts';
import { isWithin, join, normalize, relative } from '../files/paths.ts';
import type { Catalog } from '../resolve/catalog.ts';
import { OverBudgetError } from '../shell/limits.ts';
import { type Site, siteOfScalar } from '../shell/state.ts';
import { Symbols } from '../shell/symbols.ts';
import { canEqual, hasAnonymousPart, isConstant, UNKNOWNS, UNTRACKED } from '../shell/text.ts';
import { cached } from '../text/memoize.ts';
import { flagField } from '../yaml/nodes.ts';
import { catalogUseOf } from './catalog-tasks.ts';
import type { OwnOrigin } from './file-touches.ts';
import { filledIn, type StandIn, textOfReference } from './param-values.ts';
import type { FileAction } from './programs/model.ts';
import { stepActionsOf, stepsToSurvey, type SurveyedStep, type TaskToSurvey } from './survey-task.ts';
import { filesOfTask } from './task-files.ts';

export interface FileUse {
  readonly call: TaskCall;
  readonly workspace: BoundWorkspace;
  readonly action: FileAction;
  /** From the root of the outermost pipeline's workspace, which is `/`. It can have unknown parts, and `*`. */
  readonly path: string;
  readonly site: Site;
}

/** A file that a task needs, and is not seen to make or to test for itself. */
export interface Need extends FileUse {
  readonly ownOrigin: OwnOrigin;
}

export interface WorkspaceUse {
  readonly needs: readonly Need[];
  readonly writes: readonly FileUse[];
  /** It may write more than is seen. */
  readonly hasUnseenWrites: boolean;
}

interface Located extends Pick<FileUse, 'workspace' | 'path'> {
  /** It is the mounted folder itself, which is always there. */
  readonly isRoot: boolean;
  readonly isReadOnly: boolean;
}

const MOST_SYMBOLS = 2000;
const UNKNOWN_USE: WorkspaceUse = { needs: [], writes: [], hasUnseenWrites: true };

/** Whether a write puts in place the very file that is needed. */
export function writesSameFile(write: FileUse, need: FileUse): boolean {
  if (write.workspace.volume !== need.workspace.volume || hasAnonymousPart(write.path + need.path)) return false;
  if (!(write.path + need.path).includes('*') || need.path.endsWith('/*')) return write.path === need.path;
  const [wanted, parts] = [need.path.split('/'), write.path.split('/')];
  const fits = (pattern: string, part: string): boolean =>
    pattern === part || (pattern !== '*' && isConstant(pattern) && canEqual(pattern.replaceAll('*', UNTRACKED), part));
  const fitsAt = (name: string, at: number): boolean =>
    name === '*' || fits(name, parts[at] ?? '') || fits(parts[at] ?? '', name);
  return wanted.length === parts.length && wanted.every(fitsAt);
}

/** Whether a write gives what is needed: that file, a tree that holds it, or something within a folder that is needed. */
export function provides(write: FileUse, need: FileUse): boolean {
  if (write.workspace.volume !== need.workspace.volume || hasAnonymousPart(write.path)) return false;
  const isTree = write.action === 'fills' || write.action === 'clones';
  return (
    writesSameFile(write, need) ||
    (isTree && isWithin(write.path, need.path)) ||
    isWithin(need.path.replace(/\/\*$/, ''), write.path)
  );
}

/** Whether a write that gives what is needed also shows that the need was meant to be met by it. */
export function isMeantFor(write: FileUse, need: Need): boolean {
  if (need.ownOrigin === 'likely') return false;
  if (need.ownOrigin === 'no' || (write.action === 'writes' && writesSameFile(write, need))) return true;
  return write.action === 'clones' && need.ownOrigin === 'unlikely';
}

/** The uses of each task of one pipeline, which are worked out when they are first asked for. */
export class WorkspaceUses {
  readonly #plan: Plan;
  readonly #catalog: Catalog;
  readonly #symbols = new Symbols();
  /** How each symbol is written in the files. */
  readonly #spellings = new Map<string, string>();
  readonly #uses = new Map<TaskCall, WorkspaceUse>();

  constructor(plan: Plan, catalog: Catalog) {
    this.#plan = plan;
    this.#catalog = catalog;
  }

  of(call: TaskCall): WorkspaceUse {
    return cached(this.#uses, call, () => this.#survey(call));
  }

  /** A path within its workspace, for a message. */
  describe({ path }: FileUse): string {
    return path.slice(1).replace(UNKNOWNS, (unknown) => this.#spellings.get(unknown) ?? '…') || '.';
  }

  /** Within one pipeline, the same reference has the same value wherever it stands. */
  readonly #standIn: StandIn = ({ text }, surroundings) => {
    const isOfTask =
      surroundings.task !== undefined && !text.startsWith('$(tasks.') && !text.startsWith('$(context.pipeline');
    const plan = surroundings.task === undefined ? surroundings.plan : surroundings.call?.plan;
    const isPropagated = isOfTask && text.startsWith('$(params') && surroundings.call?.task.matrix === undefined;
    if ((isOfTask && !isPropagated) || this.#spellings.size > MOST_SYMBOLS) return UNTRACKED;
    const symbol = this.#symbols.named(`${plan === this.#plan ? '' : plan?.name} ${text}`);
    this.#spellings.set(symbol, text);
    return symbol;
  };

  #rootOf({ route }: BoundWorkspace): string {
    const subPaths = route.map(({ subPath, call: { plan, parent } }) =>
      subPath === undefined
        ? ''
        : filledIn(subPath, (reference) => textOfReference(reference, { plan, parent }, this.#standIn)),
    );
    return normalize(`/${subPaths.join('/')}`.replace(/^\/+/, '/'));
  }

  #survey(call: TaskCall): WorkspaceUse {
    const { definition: spec, definedIn } = call.task;
    if (spec === undefined) return this.#ofCatalogTask(call);
    const task: TaskToSurvey = {
      spec,
      actions: stepActionsOf(spec, this.#catalog, definedIn ?? this.#plan.owner),
      symbols: this.#symbols,
      valueOf: (reference) => textOfReference(reference, { task: spec, call }, this.#standIn),
    };
    try {
      return this.#inWorkspaces(call, task);
    } catch (error) {
      if (error instanceof OverBudgetError) return UNKNOWN_USE;
      throw error;
    }
  }

  #ofCatalogTask(call: TaskCall): WorkspaceUse {
    const { plan, parent, task } = call;
    const known = catalogUseOf(task);
    const workspace = workspacesOf(call).find(({ name }) => name === known?.workspace);
    if (known === undefined || workspace === undefined) return UNKNOWN_USE;
    const { nameNode, params } = task.source;
    const use = { call, workspace, action: known.action, site: siteOfScalar(nameNode) };
    const root = this.#rootOf(workspace);
    if (known.action === 'needs')
      return { ...UNKNOWN_USE, needs: [{ ...use, path: join(root, '*'), ownOrigin: 'unlikely' }] };
    const given = params.find(({ name }) => name === 'subdirectory')?.value.node;
    const folder =
      given?.kind === 'scalar' ? filledIn(given, (each) => textOfReference(each, { plan, parent }, this.#standIn)) : '';
    return { ...UNKNOWN_USE, writes: [{ ...use, path: join(root, folder) }] };
  }

  #inWorkspaces(call: TaskCall, task: TaskToSurvey): WorkspaceUse {
    const { touches, hasUnseenWrites } = filesOfTask(task);
    const locators = (touches.length === 0 ? [] : stepsToSurvey(task)).map((view) => this.#locator(call, view));
    const needs: Need[] = [];
    const writes: FileUse[] = [];
    for (const { step, action, path, site, ownOrigin } of touches) {
      const found = locators[step]?.(path);
      if (found === undefined) continue;
      const use = { call, action, site, workspace: found.workspace, path: found.path };
      if (action !== 'needs') {
        if (!found.isReadOnly && (!found.isRoot || action === 'fills' || action === 'clones')) writes.push(use);
      } else if (!found.isRoot && !writes.some((write) => provides(write, use))) {
        needs.push({ ...use, ownOrigin });
      }
    }
    return { needs, writes, hasUnseenWrites };
  }

  /** Gives the workspace that a path of this step lies in. The innermost mount wins. */
  #locator(call: TaskCall, view: SurveyedStep): (path: string) => Located | undefined {
    const declared = call.task.definition?.workspaces ?? [];
    const mounts = workspacesOf(call)
      .map((workspace) => ({ workspace, mountPath: view.mountPathOf(workspace.name), root: this.#rootOf(workspace) }))
      .filter(({ mountPath }) => mountPath.startsWith('/'))
      .sort((a, b) => b.mountPath.length - a.mountPath.length);
    return (path) => {
      const mount = path.startsWith('/') ? mounts.find(({ mountPath }) => isWithin(mountPath, path)) : undefined;
      if (mount === undefined) return undefined;
      const { workspace, mountPath, root } = mount;
      const isReadOnly = flagField(declared.find(({ name }) => name === workspace.name)?.node, 'readOnly');
      return { workspace, isReadOnly, isRoot: path === mountPath, path: join(root, relative(mountPath, path)) };
    };
  }
}
