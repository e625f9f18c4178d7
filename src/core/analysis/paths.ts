/** Every run of a plan at once: the engine's decision table, evaluated on formulas. */
import {
  branchVerdicts,
  CASCADING,
  finallyTable,
  type RunReason,
  runTable,
  taskTable,
  type Verdict,
} from '../engine/decision-table.ts';
import { mayBeUncounted } from '../engine/old-releases.ts';
import {
  type Edge,
  type Mention,
  type Plan,
  type PlannedGuard,
  type PlannedTask,
  readsResultInParamsOrGuards,
  taskAt,
  taskNamed,
  tasksInOrder,
} from '../engine/plan.ts';
import { memoize } from '../text/memoize.ts';
import { referencesIn } from './conditions.ts';
import { enumInputs } from './domains.ts';
import { type Input, mentionOf } from './inputs.ts';
import { type Circuit, FALSE, type Formula, negate, TRUE } from './logic/circuit.ts';
import { all, answerConditions, any } from './logic/combine.ts';
import type { Assumptions, Space } from './space.ts';
import { type GuardContext, SymbolicGuards } from './symbolic-guards.ts';
import { SymbolicResults } from './symbolic-results.ts';
import { statusValues } from './symbolic-statuses.ts';
import { type TaskIfReached, type Timing, timingOf } from './timing.ts';
import type { View } from './view.ts';
import type { FactsOf } from './written-results.ts';

interface TaskPaths extends TaskIfReached {
  /** When the task would get each verdict, if the run did not stop first. */
  readonly would: ReadonlyMap<Verdict, Formula>;
  /** Its `onError` is `continue`. */
  readonly continues: Formula;
}

export class Paths implements View<Formula> {
  readonly true = TRUE;
  readonly plan: Plan;
  readonly results: SymbolicResults;
  readonly timing: Timing;
  /**
   * By guard: when it aborts the run on values that come from the pipeline itself, and not on ones that are only tried.
   */
  readonly sureAborts = new Map<PlannedGuard, Formula>();
  readonly #circuit: Circuit;
  readonly #context: GuardContext;
  readonly #tasks: TaskPaths[] = [];
  readonly #guards = new Map<PlannedGuard, { holds: Formula; holdsAsMeant: Formula; aborts: Formula }>();
  readonly #absences = new Map<Mention, Formula>();
  readonly #mainTasks: readonly PlannedTask[];
  /** Only tasks with `onError: continue` could not start, so the rest are left waiting rather than skipped. */
  readonly #leavesTasksWaiting: Formula;
  #aborts: Formula = FALSE;
  #reasons: ReadonlyMap<RunReason, Formula> | undefined;

  constructor(plan: Plan, space: Space, assumptions: Assumptions, factsOf: FactsOf, timingId = '') {
    this.plan = plan;
    this.#circuit = space.circuit;
    const results = (this.results = new SymbolicResults(plan, space, assumptions, factsOf));
    this.#context = {
      plan,
      space,
      assumptions,
      results,
      factsOf,
      statusValues: memoize((target) => statusValues(this, space, assumptions, target)),
    };
    for (const input of enumInputs(plan)) results.possibleValuesOf(input);
    this.#mainTasks = tasksInOrder(plan).filter((task) => !task.isFinally);
    for (const task of this.#mainTasks) this.#decide(task);
    this.timing = timingOf(plan, this.#tasks, space, timingId, assumptions.interruptions);
    const blocked = this.#mainTasks.map((task) => this.verdict(task, 'cannot-start'));
    const stopping = this.#mainTasks.map((task, at) =>
      this.#circuit.and(blocked[at] ?? FALSE, negate(this.continuesOnError(task))),
    );
    this.#leavesTasksWaiting = this.#circuit.and(any(this.#circuit, blocked), negate(any(this.#circuit, stopping)));
    // Finally tasks and pipeline results see what did happen, not what would have.
    const happened = this.#mainTasks.map(
      (task) => [task.index, this.verdict(task, 'runs'), this.skipped(task)] as const,
    );
    for (const [index, runs, skipped] of happened)
      [results.wouldRun[index], results.wouldSkip[index]] = [runs, skipped];
    results.failureIsVisible.length = 0;
    this.#absences.clear();
    for (const task of tasksInOrder(plan)) if (task.isFinally) this.#decide(task);
  }

  /**
   * What the choices must meet to be a run that Tekton starts. Call it after building a goal, which may add choices.
   */
  possible(): Formula {
    return all(this.#circuit, [this.timing.possible, this.results.constrained, negate(this.results.rejected)]);
  }

  and(a: Formula, b: Formula): Formula {
    return this.#circuit.and(a, b);
  }

  or(a: Formula, b: Formula): Formula {
    return this.#circuit.or(a, b);
  }

  not(a: Formula): Formula {
    return negate(a);
  }

  #would(task: PlannedTask | undefined, verdict: Verdict): Formula {
    return (task && this.#tasks[task.index]?.would.get(verdict)) ?? FALSE;
  }

  /** When the child of an edge is decided without waiting for the parent. */
  #doesNotWait({ viaTemplate }: Edge): Formula {
    const others = viaTemplate?.waitsIfAnyRuns;
    return others === undefined
      ? FALSE
      : all(
          this.#circuit,
          others.map((index) => this.#tasks[index]?.skipped ?? FALSE),
        );
  }

  /** When an edge passes its parent's skip on to the child. */
  #tight(edge: Edge): Formula {
    const { loose, mentions, parent, viaTemplate } = edge;
    if (viaTemplate !== undefined) return viaTemplate.passesSkipOn ? negate(this.#doesNotWait(edge)) : FALSE;
    const { name } = taskAt(this.plan, parent);
    return loose
      ? any(
          this.#circuit,
          mentions.filter(({ target }) => target.task === name).map((mention) => this.absent(mention)),
        )
      : TRUE;
  }

  /** Returns when all of a task's guards hold. */
  #evaluateGuards(task: PlannedTask, resultAbsent: Formula): Formula {
    const [filled, unfilled] = [
      new SymbolicGuards(this.#context, task, true),
      new SymbolicGuards(this.#context, task, false),
    ];
    const holding = task.guards.map((guard) => {
      const references = referencesIn(guard);
      const ownAbsent = any(
        this.#circuit,
        references.flatMap((reference) => mentionOf(task, reference) ?? []).map((mention) => this.absent(mention)),
      );
      const withResults = filled.guard(guard);
      const asText = references.some(({ target }) => target.kind !== 'param') ? unfilled.guard(guard) : withResults;
      // Statuses are filled in even where results are not.
      const readsResult = references.some(({ target }) => target.kind === 'result');
      const holds = this.#circuit.either(resultAbsent, (readsResult ? asText : withResults).holds, withResults.holds);
      const emptied = guard.kind === 'cel' ? FALSE : unfilled.spreadsToNothing(guard.values);
      const aborts = any(this.#circuit, [
        emptied,
        asText.aborts,
        this.#circuit.and(negate(resultAbsent), withResults.aborts),
      ]);
      this.#guards.set(guard, { holds, holdsAsMeant: this.#circuit.and(negate(ownAbsent), withResults.holds), aborts });
      this.sureAborts.set(
        guard,
        this.#circuit.or(asText.surelyAborts, this.#circuit.and(negate(resultAbsent), withResults.surelyAborts)),
      );
      this.#aborts = this.#circuit.or(this.#aborts, aborts);
      return holds;
    });
    return all(this.#circuit, holding);
  }

  /** Evaluates the decision table for a task whose parents are already decided. */
  #decide(task: PlannedTask): void {
    let [resultAbsent, firstAbsentProducerWasGuarded] = [FALSE, FALSE];
    for (const mention of task.mentions) {
      const absent = this.absent(mention);
      const guarded = this.#would(taskNamed(this.plan, mention.target.task), 'guard');
      firstAbsentProducerWasGuarded = this.#circuit.or(
        firstAbsentProducerWasGuarded,
        all(this.#circuit, [absent, guarded, negate(resultAbsent)]),
      );
      resultAbsent = this.#circuit.or(resultAbsent, absent);
    }
    const doesNotWaitFor = task.parents.map((edge) => this.#doesNotWait(edge));
    resultAbsent = this.#circuit.or(resultAbsent, any(this.#circuit, doesNotWaitFor));
    const fromParents = (verdicts: (parent: PlannedTask) => readonly Verdict[]): Formula =>
      any(
        this.#circuit,
        task.parents.map((edge) => {
          const parent = taskAt(this.plan, edge.parent);
          return this.#circuit.and(
            this.#tight(edge),
            any(
              this.#circuit,
              verdicts(parent).map((verdict) => this.#would(parent, verdict)),
            ),
          );
        }),
      );
    const values = new SymbolicGuards(this.#context, task, true);
    const continues = values.onErrorIs((text) => text === 'continue');
    this.#aborts = this.#circuit.or(
      this.#aborts,
      values.onErrorIs((text) => !['', 'continue', 'stopAndFail'].includes(text)),
    );
    if (mayBeUncounted(this.plan, task))
      this.#aborts = this.#circuit.or(this.#aborts, new SymbolicGuards(this.#context, task, false).matrixEmpty());
    const table = (task.isFinally ? finallyTable : taskTable)<Formula>(
      this,
      {
        stopping: FALSE,
        inSkippedBranch: fromParents((parent) => branchVerdicts(parent.skipsBranch)),
        guardFalse: negate(this.#evaluateGuards(task, resultAbsent)),
        parentSkipCascades: fromParents(() => CASCADING),
        resultAbsent,
        readsResultInParamsOrGuards: readsResultInParamsOrGuards(task) ? TRUE : FALSE,
        continuesOnError: continues,
        firstAbsentProducerWasGuarded,
        matrixEmpty: values.matrixEmpty(),
      },
      this.plan.tekton,
    );
    const would = answerConditions(this.#circuit, table);
    const [runs, cannotStart] = [would.get('runs') ?? FALSE, would.get('cannot-start') ?? FALSE];
    const skipped = negate(any(this.#circuit, [runs, cannotStart, would.get('hangs') ?? FALSE]));
    this.#tasks[task.index] = {
      would,
      runs,
      cannotStart,
      skipped,
      doesNotWaitFor,
      continues,
      stopsRun: this.#circuit.and(this.results.fails(task), negate(continues)),
    };
    [this.results.wouldRun[task.index], this.results.wouldSkip[task.index]] = [runs, skipped];
    if (!task.isFinally) this.results.failureIsVisible[task.index] = continues;
  }

  verdict(task: PlannedTask, verdict: Verdict): Formula {
    const inTime = this.timing.inTime[task.index] ?? FALSE;
    const decided = this.timing.decided[task.index] ?? FALSE;
    if (verdict !== 'stopping')
      return this.#circuit.and(verdict === 'runs' ? inTime : decided, this.#would(task, verdict));
    return negate(this.#circuit.either(this.#would(task, 'runs'), inTime, decided));
  }

  skipped(task: PlannedTask): Formula {
    const leftWaiting = this.#circuit.and(this.#leavesTasksWaiting, this.verdict(task, 'stopping'));
    const notStarted = any(this.#circuit, [
      this.verdict(task, 'cannot-start'),
      this.verdict(task, 'hangs'),
      leftWaiting,
    ]);
    return negate(this.#circuit.or(this.verdict(task, 'runs'), notStarted));
  }

  failed(task: PlannedTask): Formula {
    return this.#circuit.and(this.verdict(task, 'runs'), this.results.fails(task));
  }

  stopsRun(task: PlannedTask): Formula {
    return this.#circuit.and(this.verdict(task, 'runs'), this.#tasks[task.index]?.stopsRun ?? FALSE);
  }

  continuesOnError(task: PlannedTask): Formula {
    return this.#tasks[task.index]?.continues ?? FALSE;
  }

  wrote(task: PlannedTask, result: string): Formula {
    return this.results.written({ task: task.name, result });
  }

  guardHolds(task: PlannedTask, guard: PlannedGuard): Formula {
    return this.#circuit.and(negate(this.verdict(task, 'stopping')), this.#guards.get(guard)?.holds ?? FALSE);
  }

  guardHoldsAsMeant(_: PlannedTask, guard: PlannedGuard): Formula {
    return this.#guards.get(guard)?.holdsAsMeant ?? FALSE;
  }

  absent(mention: Mention): Formula {
    let absent = this.#absences.get(mention);
    if (absent === undefined) this.#absences.set(mention, (absent = this.results.absent(mention)));
    return absent;
  }

  tight(task: PlannedTask, parent: PlannedTask): Formula {
    return any(
      this.#circuit,
      task.parents.filter((edge) => edge.parent === parent.index).map((edge) => this.#tight(edge)),
    );
  }

  equals(input: Input, value: string): Formula {
    const holdsIt = any(
      this.#circuit,
      this.results
        .possibleValuesOf(input)
        .filter((each) => each.value === value)
        .map(({ when }) => when),
    );
    return input.kind === 'result' ? this.#circuit.and(this.results.written(input), holdsIt) : holdsIt;
  }

  ends(reason: RunReason): Formula {
    const { tasks, results } = this.plan;
    const unwritten = (mention: Mention): Formula => {
      const producer = taskNamed(this.plan, mention.target.task);
      return producer === undefined
        ? FALSE
        : all(this.#circuit, [this.absent(mention), this.verdict(producer, 'runs'), negate(this.failed(producer))]);
    };
    this.#reasons ??= answerConditions(
      this.#circuit,
      runTable<Formula>(this, {
        pipelineResultUnwritten: any(this.#circuit, results.flatMap((result) => result.mentions).map(unwritten)),
        anyHangs: any(
          this.#circuit,
          tasks.map((task) => this.verdict(task, 'hangs')),
        ),
        anyCouldNotStart: any(
          this.#circuit,
          tasks.map((task) => this.verdict(task, 'cannot-start')),
        ),
        anyFailed: any(
          this.#circuit,
          tasks.map((task) => this.stopsRun(task)),
        ),
        anySkipped: any(
          this.#circuit,
          tasks.map((task) => this.skipped(task)),
        ),
      }),
    );
    return this.#reasons.get(reason) ?? FALSE;
  }

  refusesParams(): Formula {
    return this.results.rejected;
  }

  aborts(guard?: PlannedGuard): Formula {
    return guard === undefined ? this.#aborts : (this.#guards.get(guard)?.aborts ?? FALSE);
  }
}
