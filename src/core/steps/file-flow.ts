/** How files get from one task to another through a pipeline's workspaces. */
import type { Plan } from '../engine/plan.ts';
import { type TaskCall, taskCallsOf, waitsFor, workspacesOf } from '../engine/task-calls.ts';
import { basename } from '../files/paths.ts';
import type { Catalog } from '../resolve/catalog.ts';
import { cached, memoize } from '../text/memoize.ts';
import { CallGlance } from './glance/call-glance.ts';
import { stepActionsOf } from './survey-task.ts';
import { taskFactsOf } from './task-facts.ts';
import { type FileUse, isMeantFor, type Need, provides, WorkspaceUses, writesSameFile } from './workspace-use.ts';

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

  readonly #glanceAt: (call: TaskCall) => CallGlance;

  constructor(plan: Plan, catalog: Catalog) {
    this.#glanceAt = memoize((call) => {
      const { definition, definedIn = call.plan.owner } = call.task;
      return new CallGlance(call, definition && taskFactsOf(definition, stepActionsOf(definition, catalog, definedIn)));
    });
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

  /**
   * The tasks that may need what a task that they do not wait for writes. `countsLaterWrites` says of a workspace
   * whether that can be any write of a task that waits for the reader, or only a clone.
   */
  possiblyEarlyReaders(countsLaterWrites: (volume: string) => boolean): TaskCall[] {
    const readers = [...this.users].flatMap(([volume, calls]) => {
      const writers = calls.length > 1 ? calls.filter((call) => this.#glanceAt(call).writes.writesAnything) : [];
      const countsLater = countsLaterWrites(volume);
      return calls.filter((call) => this.#mayReadEarly(call, volume, writers, countsLater));
    });
    return [...new Set(readers)];
  }

  #mayReadEarly(reader: TaskCall, volume: string, writers: readonly TaskCall[], countsLaterWrites: boolean): boolean {
    const unawaited = writers.filter((peer) => peer !== reader && !waitsFor(reader, peer));
    if (unawaited.length === 0) return false;
    const beside = unawaited.filter((peer) => !waitsFor(peer, reader));
    const calls = this.users.get(volume) ?? [];
    const isEarlier = (peer: TaskCall): boolean => peer !== reader && waitsFor(reader, peer);
    if (beside.length === 0)
      return (
        !calls.some(isEarlier) && (countsLaterWrites || unawaited.some((peer) => this.#glanceAt(peer).writes.clones))
      );
    // After a task that may have written anything, only a clone or a write of the very file counts.
    const followsUnseenWrites = calls.some((peer) => isEarlier(peer) && this.uses.of(peer).hasUnseenWrites);
    return !followsUnseenWrites || beside.some((peer) => this.#mayWriteFor(reader, peer, volume));
  }

  /** Whether the writer clones, or writes a file that the reader names. */
  #mayWriteFor(reader: TaskCall, writer: TaskCall, volume: string): boolean {
    const isNamed = (name: string): boolean => this.#glanceAt(reader).mayName(name);
    const { clones, names } = this.#glanceAt(writer).writes;
    if (!clones && !names.some(isNamed)) return false;
    return this.uses
      .of(writer)
      .writes.some(
        ({ workspace, action, path }) =>
          workspace.volume === volume && (action === 'clones' || (action === 'writes' && isNamed(basename(path)))),
      );
  }

  /** The writes of one task that give what another needs. */
  #writesOf(writer: TaskCall, need: Need): FileUse[] {
    const glance = this.#glanceAt(writer);
    const { writesAnything, fillsFolder } = glance.writes;
    if (!writesAnything || !(fillsFolder || glance.mayName(basename(need.path)))) return [];
    return this.uses.of(writer).writes.filter((write) => provides(write, need));
  }

  #writesFor(need: Need, writers: readonly TaskCall[]): FileUse[] {
    return writers.flatMap((writer) => this.#writesOf(writer, need).at(-1) ?? []);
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
    const isFirst = earlier.length === 0 && (need.ownOrigin === 'no' || need.ownOrigin === 'unlikely');
    const others = peers.filter((peer) => !earlier.includes(peer) && (isFirst || !waitsFor(peer, need.call)));
    const writes = others.flatMap((peer) => this.#writesOf(peer, need)).filter((write) => isMeantFor(write, need));
    if (writes.length === 0) return undefined;
    const exact = writes.find((write) => write.action === 'writes' && writesSameFile(write, need));
    const before = this.#writesFor(need, earlier);
    if (before.length > 0) return before.some((write) => writesSameFile(write, need)) ? undefined : exact;
    const mayBeThere = earlier.some((peer) => this.uses.of(peer).hasUnseenWrites);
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
