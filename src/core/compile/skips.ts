/** What can become of each task, short of the run stopping. Where in doubt, the answer is that it can happen. */
import { isRequired } from '../engine/finish.ts';
import { checkGuard } from '../engine/guards.ts';
import { resultNamed } from '../engine/plan-results.ts';
import {
  guardTemplates,
  type Mention,
  type Plan,
  type PlannedGuard,
  type PlannedTask,
  taskAt,
  taskNamed,
  tasksInOrder,
} from '../engine/plan.ts';
import { soleReference } from '../tekton/template.ts';
import { keyOf, type Lookup, lookupOf } from './lookup.ts';

export function mayContinue({ onError }: PlannedTask): boolean {
  return onError !== undefined && onError.text !== 'stopAndFail';
}

export function readsResults(guard: PlannedGuard): boolean {
  return guardTemplates(guard).some(({ references }) => references.some(({ target }) => target.kind === 'result'));
}

export function isInGuard(guard: PlannedGuard, mention: Mention): boolean {
  return guardTemplates(guard).includes(mention.template);
}

/** Whether a guard that reads results holds on their literal text; nothing if that depends on params. */
export function holdsOnText(guard: PlannedGuard): boolean | undefined {
  if (guard.kind === 'cel') {
    const isFixed = guard.expression.references.every(({ target }) => target.kind === 'result');
    return isFixed ? checkGuard(guard, () => undefined).holds : undefined;
  }
  return checkGuard(guard, () => undefined).holds;
}

function mayBeEmpty({ matrix }: PlannedTask): boolean {
  return (matrix?.axes ?? []).some(
    ({ value }) => value.type !== 'array' || value.items.every((item) => soleReference(item) !== undefined),
  );
}

export class Skips {
  readonly #plan: Plan;
  readonly #roots = new Map<PlannedTask, PlannedTask[]>();
  readonly #maySkip = new Set<PlannedTask | undefined>();
  readonly #mayCascade = new Set<PlannedTask | undefined>();
  readonly #unsure = new Map<PlannedTask, Mention[]>();

  constructor(plan: Plan) {
    this.#plan = plan;
    for (const task of tasksInOrder(plan)) this.#judge(task);
  }

  /** The tasks with `skipBranch` whose branch holds this one. */
  rootsOver(task: PlannedTask): readonly PlannedTask[] {
    return this.#roots.get(task) ?? [];
  }

  maySkip(task: PlannedTask | undefined): boolean {
    return this.#maySkip.has(task);
  }

  /** Once compiled, Tekton can skip it in a way that takes its children along. */
  mayCascade(task: PlannedTask | undefined): boolean {
    return this.#mayCascade.has(task);
  }

  /** The references of a task that can be absent when its turn comes. */
  unsure(task: PlannedTask): readonly Mention[] {
    return this.#unsure.get(task) ?? [];
  }

  /** For a reader that is not final: its producer has run, and fails unless it writes the result. */
  isAlwaysWritten({ target }: Mention): boolean {
    const producer = taskNamed(this.#plan, target.task);
    const result = resultNamed(producer, target.result);
    if (producer === undefined || result === undefined || !isRequired(this.#plan, result)) return false;
    const isWhole = typeof target.index !== 'number' && !result.exemptKeys.includes(target.key ?? '');
    return isWhole && !this.maySkip(producer) && !mayContinue(producer);
  }

  /** `isFinal` readers also come after a stop, which can skip any task that is not final itself. */
  lookup(mention: Mention, isFinal: boolean): Lookup | undefined {
    const producer = taskNamed(this.#plan, mention.target.task);
    const lookup = lookupOf(this.#plan, mention, this.maySkip(producer) || (isFinal && producer?.isFinally === false));
    return !isFinal && lookup?.results.length === 1 && this.isAlwaysWritten(mention) ? undefined : lookup;
  }

  /**
   * Whether a root's guards that read results mean the same on a task of its branch. One absent result leaves all of
   * a task's references as text, so the two tasks must not differ in what can be absent.
   */
  canCopy(root: PlannedTask, task: PlannedTask): boolean {
    const guards = root.guards.filter(readsResults);
    const inGuards = this.unsure(root).filter(({ site }) => site === 'when');
    const keys = new Set(inGuards.map(({ reference }) => keyOf(reference)));
    const agree = [...this.unsure(root), ...this.unsure(task)].every(({ reference }) => keys.has(keyOf(reference)));
    return guards.length === 0 || (agree && (keys.size === 0 || guards.some((guard) => holdsOnText(guard) === false)));
  }

  #judge(task: PlannedTask): void {
    const plan = this.#plan;
    const unsure = task.mentions.filter(
      (mention) => !mention.covered && (task.isFinally || !this.isAlwaysWritten(mention)),
    );
    this.#unsure.set(task, unsure);
    if (task.isFinally) {
      if (task.guards.length > 0 || unsure.length > 0 || mayBeEmpty(task)) this.#maySkip.add(task);
      return;
    }
    const tight = task.parents.filter((edge) => !edge.loose).map((edge) => taskAt(plan, edge.parent));
    const above = tight.flatMap((parent) => [...this.rootsOver(parent), ...(parent.skipsBranch ? [parent] : [])]);
    const roots = [...new Set(above)];
    this.#roots.set(task, roots);

    const skipsAreEmpty = plan.semantics.includes('empty-results');
    const stopsOnAbsence = task.guards.some((guard) => readsResults(guard) && holdsOnText(guard) === false);
    const lacksResult = unsure.some(
      ({ target }) => mayContinue(task) || (!skipsAreEmpty && this.maySkip(taskNamed(plan, target.task))),
    );
    const isStopped = (parent: PlannedTask): boolean =>
      stopsOnAbsence &&
      !skipsAreEmpty &&
      unsure.some(({ target, reference }) => target.task === parent.name && reference.fallbacks.length === 0);
    const cascades =
      (lacksResult && !stopsOnAbsence) ||
      mayBeEmpty(task) ||
      tight.some((parent) => this.mayCascade(parent) && !isStopped(parent)) ||
      roots.some((root) => !this.canCopy(root, task));
    if (cascades) this.#mayCascade.add(task);
    if (cascades || roots.length > 0 || task.guards.length > 0) this.#maySkip.add(task);
  }
}
