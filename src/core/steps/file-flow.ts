/** How files get from one task to another through a pipeline's workspaces. */
import type { Plan } from '../engine/plan.ts';
import { type TaskCall, taskCallsOf, waitsFor, workspacesOf } from '../engine/task-calls.ts';
import type { Catalog } from '../resolve/catalog.ts';
import { cached } from '../text/memoize.ts';
import { type FileUse, type Need, provides, WorkspaceUses, writesSameFile } from './workspace-use.ts';

/** Another task's write that gives what a task needs. */
export interface Handover {
  readonly write: FileUse;
  /** The reader waits for the writer. */
  readonly isOrdered: boolean;
}

export class FileFlow {
  readonly uses: WorkspaceUses;
  /** The tasks that are given each workspace, by the pipeline's name for it. */
  readonly users = new Map<string, TaskCall[]>();

  constructor(plan: Plan, catalog: Catalog) {
    this.uses = new WorkspaceUses(plan, catalog);
    for (const call of taskCallsOf(plan).filter(({ task }) => task.child === undefined)) {
      for (const volume of new Set(workspacesOf(call).map((each) => each.volume)))
        cached(this.users, volume, () => []).push(call);
    }
  }

  /** The other tasks that are given the same workspace. */
  peersOf({ call, workspace }: Pick<Need, 'call' | 'workspace'>): TaskCall[] {
    return (this.users.get(workspace.volume) ?? []).filter((peer) => peer !== call);
  }

  /** The tasks that share a workspace with one that runs beside them, or that are the first to get it. */
  possiblyEarlyReaders(): TaskCall[] {
    const readers = [...this.users.values()].flatMap((calls) =>
      calls.filter((call) => {
        const notAwaited = calls.filter((peer) => peer !== call && !waitsFor(call, peer));
        const isFirst = notAwaited.length === calls.length - 1;
        return notAwaited.some((peer) => isFirst || !waitsFor(peer, call));
      }),
    );
    return [...new Set(readers)];
  }

  #writesFor(need: Need, writers: readonly TaskCall[]): FileUse[] {
    return writers.flatMap((writer) => this.uses.of(writer).writes.findLast((write) => provides(write, need)) ?? []);
  }

  /** The writes for a need by the tasks that its own task waits for. */
  earlierWrites(need: Need): FileUse[] {
    return this.#writesFor(
      need,
      this.peersOf(need).filter((peer) => waitsFor(need.call, peer)),
    );
  }

  /**
   * The write that a need is meant to be met by, although its task does not wait for that. The more that others may
   * have put there before, the more exactly the two must name the same file.
   */
  unawaitedWrite(need: Need): FileUse | undefined {
    const peers = this.peersOf(need);
    const earlier = peers.filter((peer) => waitsFor(need.call, peer));
    // A task that comes later may be meant to change the file after it was read, unless nobody else can have made it.
    const isFirst = earlier.length === 0 && !need.mayBeOwn;
    const others = peers.filter((peer) => !earlier.includes(peer) && (isFirst || !waitsFor(peer, need.call)));
    const writes = others.flatMap((peer) => this.uses.of(peer).writes.filter((write) => provides(write, need)));
    if (writes.length === 0) return undefined;
    const exact = writes.find((write) => write.action === 'writes' && writesSameFile(write, need));
    const before = this.#writesFor(need, earlier);
    if (before.length > 0) return before.some((write) => writesSameFile(write, need)) ? undefined : exact;
    const mayBeThere = need.mayBeOwn || earlier.some((peer) => this.uses.of(peer).hasUnseenWrites);
    return exact ?? writes.find(({ action }) => action === 'clones') ?? (mayBeThere ? undefined : writes[0]);
  }

  /** A write of the very file leaves out those of a tree that could hold it. */
  handoversFor(need: Need): Handover[] {
    const unawaited = this.unawaitedWrite(need);
    const ordered = this.earlierWrites(need).map((write) => ({ write, isOrdered: true }));
    const all = unawaited === undefined ? ordered : [...ordered, { write: unawaited, isOrdered: false }];
    const exact = all.filter(({ write }) => writesSameFile(write, need));
    return exact.length > 0 ? exact : all;
  }
}
