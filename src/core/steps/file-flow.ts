/** How files get from one task to another through a pipeline's workspaces. */
import type { Plan } from '../engine/plan.ts';
import { type TaskCall, taskCallsOf, waitsFor, workspacesOf } from '../engine/task-calls.ts';
import { basename } from '../files/paths.ts';
import type { Catalog } from '../resolve/catalog.ts';
import { isConstant } from '../shell/text.ts';
import { cached, memoize } from '../text/memoize.ts';
import { textOf } from '../text/span.ts';
import { type MapNode, scalarsIn } from '../yaml/nodes.ts';
import { MAY_WRITE, NEEDED_UNNAMED } from './program-files.ts';
import { stepActionsOf } from './survey-task.ts';
import { type FileUse, type Need, provides, WorkspaceUses, writesSameFile } from './workspace-use.ts';

/** Another task's write that gives what a task needs. */
export interface Handover {
  readonly write: FileUse;
  /** The reader waits for the writer. */
  readonly isOrdered: boolean;
}

const textsIn = memoize(
  (node: MapNode): string =>
    scalarsIn(node)
      .map(({ text }) => text)
      .join(' ') + (textOf(node).includes('stdoutConfig') ? ' stdoutConfig' : ''),
);

export class FileFlow {
  readonly uses: WorkspaceUses;
  /** The tasks that are given each workspace, by the pipeline's name for it. */
  readonly users = new Map<string, TaskCall[]>();

  readonly #catalog: Catalog;
  // Each task is asked about once for every task beside it.
  readonly #textOf = memoize((call: TaskCall) => this.#textOfSteps(call));
  readonly #mayWrite = memoize(
    // A command can also come in a param.
    (call: TaskCall) =>
      MAY_WRITE.test(this.#textOf(call)) || call.task.source.params.some(({ node }) => MAY_WRITE.test(textsIn(node))),
  );
  readonly #textWithValuesOf = memoize((call: TaskCall) => {
    const { task, plan } = call;
    const given = [
      ...task.source.params,
      ...task.source.workspaces,
      ...plan.spec.params,
      ...(plan.runResource?.spec.params ?? []),
    ];
    return [this.#textOf(call), ...given.map(({ node }) => textsIn(node))].join('\n');
  });

  constructor(plan: Plan, catalog: Catalog) {
    this.#catalog = catalog;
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

  /** The tasks that are the first to get a workspace, or that may need what a task beside them writes there. */
  possiblyEarlyReaders(): TaskCall[] {
    const readers = [...this.users].flatMap(([volume, calls]) =>
      calls.filter((call) => {
        const earlier = calls.filter((peer) => peer !== call && waitsFor(call, peer));
        if (earlier.length === 0) return calls.length > 1;
        const beside = calls.filter((peer) => peer !== call && !earlier.includes(peer) && !waitsFor(peer, call));
        const writes = beside
          .filter((peer) => this.#mayWrite(peer))
          .flatMap((peer) => this.uses.of(peer).writes.filter(({ workspace }) => workspace.volume === volume));
        return (
          writes.some((write) => this.#mayBeMeantFor(call, write)) ||
          (writes.length > 0 && !earlier.some((peer) => this.uses.of(peer).hasUnseenWrites))
        );
      }),
    );
    return [...new Set(readers)];
  }

  /** Where all that its steps could name stands. A survey takes long, and a look at this text rules most out. */
  #textOfSteps({ task: { definition, definedIn }, plan }: TaskCall): string {
    const actions = definition === undefined ? [] : stepActionsOf(definition, this.#catalog, definedIn ?? plan.owner);
    return [definition, ...actions].map((spec) => (spec === undefined ? '' : textsIn(spec.node))).join('\n');
  }

  /** After a task that may have written anything, only a clone or a write of the very file counts. */
  #mayBeMeantFor(reader: TaskCall, { action, path }: FileUse): boolean {
    const name = basename(path);
    if (action !== 'writes') return action === 'clones';
    if (!isConstant(name) || NEEDED_UNNAMED.test(name) || reader.parent !== undefined) return true;
    const text = this.#textWithValuesOf(reader);
    // The name may be put together from parts, or be met by a glob.
    return text.includes(name.replace(/\.\w+$/, '')) || text.includes(`*${/\.\w+$/.exec(name)?.[0] ?? ''}`);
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
