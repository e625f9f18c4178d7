/**
 * Which tasks can be skipped once a pipeline is compiled. The causes are the engine's, with two differences: the
 * tasks of a branch get copies of its guards, and a guard that is false on unreplaced text ends a cascade.
 */
import { checkGuard } from '../engine/guards.ts';
import {
  type Edge,
  guardTemplates,
  type Mention,
  type Plan,
  type PlannedGuard,
  type PlannedTask,
  taskAt,
  taskNamed,
  tasksInOrder,
} from '../engine/plan.ts';
import {
  isAlwaysWritten,
  mentionsThatMayBeAbsent,
  type SkipAnswers,
  type SkipCause,
  skipCausesOf,
} from '../engine/possible-skips.ts';
import { has } from '../tekton/differences.ts';
import { soleReference } from '../tekton/template.ts';
import { type Lookup, lookupOf, referenceKey } from './lookup.ts';

export function readsResults(guard: PlannedGuard): boolean {
  return guardTemplates(guard).some(({ references }) => references.some(({ target }) => target.kind === 'result'));
}

export function isInGuard(guard: PlannedGuard, mention: Mention): boolean {
  return guardTemplates(guard).includes(mention.template);
}

/** Whether a guard holds while its result references are left as text. Undefined if that depends on params. */
export function holdsOnUnreplacedText(guard: PlannedGuard): boolean | undefined {
  if (guard.kind === 'cel') {
    const isFixed = guard.expression.references.every(({ target }) => target.kind === 'result');
    return isFixed ? checkGuard(guard, () => undefined).holds : undefined;
  }
  return checkGuard(guard, () => undefined).holds;
}

/** Unlike the engine, this ignores declared types and templates: any axis that is only references counts. */
function mayHaveEmptyAxis({ matrix }: PlannedTask): boolean {
  return (matrix?.axes ?? []).some(
    ({ value }) => value.type !== 'array' || value.items.every((item) => soleReference(item) !== undefined),
  );
}

export class Skips implements SkipAnswers {
  readonly #plan: Plan;
  readonly #roots = new Map<PlannedTask, PlannedTask[]>();
  readonly #maySkip = new Set<PlannedTask | undefined>();
  readonly #mayCascade = new Set<PlannedTask | undefined>();
  readonly #unsure = new Map<PlannedTask, Mention[]>();

  constructor(plan: Plan) {
    this.#plan = plan;
    for (const task of tasksInOrder(plan)) this.#add(task);
  }

  /** The roots of the branches that this task is in: the tasks with `skipBranch` whose false guard skips it. */
  rootsOver(task: PlannedTask): readonly PlannedTask[] {
    return this.#roots.get(task) ?? [];
  }

  maySkip(task: PlannedTask | undefined): boolean {
    return this.#maySkip.has(task);
  }

  /** Whether Tekton can skip the compiled task in a way that also skips its children. */
  mayCascade(task: PlannedTask | undefined): boolean {
    return this.#mayCascade.has(task);
  }

  /** The references of a task that can be absent when it is decided. */
  unsure(task: PlannedTask): readonly Mention[] {
    return this.#unsure.get(task) ?? [];
  }

  /**
   * How to find a reference's value, if it needs compiling. `isFinal` readers also run after the run has stopped, which
   * can skip any task outside `finally`.
   */
  lookup(mention: Mention, isFinal: boolean): Lookup | undefined {
    const producer = taskNamed(this.#plan, mention.target.task);
    const lookup = lookupOf(this.#plan, mention, this.maySkip(producer) || (isFinal && producer?.isFinally === false));
    return !isFinal && lookup?.results.length === 1 && isAlwaysWritten(this.#plan, mention, this) ? undefined : lookup;
  }

  /**
   * Whether a root's guards that read results mean the same on a task of its branch. One absent result leaves all of
   * a task's references as text, so the two tasks must not differ in what can be absent.
   */
  canCopy(root: PlannedTask, task: PlannedTask): boolean {
    const guards = root.guards.filter(readsResults);
    const inGuards = this.unsure(root).filter(({ site }) => site === 'when');
    const keys = new Set(inGuards.map(({ reference }) => referenceKey(reference)));
    const agree = [...this.unsure(root), ...this.unsure(task)].every(({ reference }) =>
      keys.has(referenceKey(reference)),
    );
    return (
      guards.length === 0 ||
      (agree && (keys.size === 0 || guards.some((guard) => holdsOnUnreplacedText(guard) === false)))
    );
  }

  #add(task: PlannedTask): void {
    const plan = this.#plan;
    this.#unsure.set(task, mentionsThatMayBeAbsent(plan, task, this));
    const causes = skipCausesOf(plan, task, this).filter(({ kind }) => kind !== 'empty-matrix');
    if (task.isFinally) {
      if (causes.length > 0 || mayHaveEmptyAxis(task)) this.#maySkip.add(task);
      return;
    }
    const parents = task.parents.filter((edge) => !edge.loose).map((edge) => taskAt(plan, edge.parent));
    const inherited = parents.flatMap((parent) => [...this.rootsOver(parent), ...(parent.skipsBranch ? [parent] : [])]);
    const roots = [...new Set(inherited)];
    this.#roots.set(task, roots);
    if (this.#cascades(task, causes) || mayHaveEmptyAxis(task) || roots.some((root) => !this.canCopy(root, task)))
      this.#mayCascade.add(task);
    if (causes.length > 0 || roots.length > 0 || this.mayCascade(task)) this.#maySkip.add(task);
  }

  /** Tekton looks at guards first, so one that is false while a result is absent hides the causes that make it absent. */
  #cascades(task: PlannedTask, causes: readonly SkipCause[]): boolean {
    const isFalseOnAbsence = task.guards.some((guard) => readsResults(guard) && holdsOnUnreplacedText(guard) === false);
    if (!isFalseOnAbsence || !has(this.#plan.tekton, 'guard-comes-first'))
      return causes.some(({ kind }) => kind === 'missing-result' || kind === 'parent');
    const makesResultAbsent = (edge: Edge): boolean =>
      causes.some(
        (cause) =>
          cause.kind === 'missing-result' && cause.edge === edge && cause.mention.reference.fallbacks.length === 0,
      );
    return causes.some((cause) => cause.kind === 'parent' && !makesResultAbsent(cause.edge));
  }
}
