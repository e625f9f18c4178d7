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
import { type Circuit, FALSE, type Formula, TRUE } from './logic/circuit.ts';
import { all, answers, any } from './logic/combine.ts';
import type { Assumptions, Space } from './space.ts';
import { type GuardSetting, SymbolicGuards } from './symbolic-guards.ts';
import { SymbolicResults } from './symbolic-results.ts';
import { statusAlternatives } from './symbolic-statuses.ts';
import { type Prospect, type Timing, timingOf } from './timing.ts';
import type { View } from './view.ts';
import type { FactsOf } from './written-results.ts';

interface TaskPaths extends Prospect {
  /** The table's answers, but for the line about stopping. */
  readonly would: ReadonlyMap<Verdict, Formula>;
  readonly continues: Formula;
}

export class Paths implements View<Formula> {
  readonly true = TRUE;
  readonly plan: Plan;
  readonly results: SymbolicResults;
  readonly timing: Timing;
  /** By guard: it ends the run, on values that come from the pipeline itself. */
  readonly sureFaults = new Map<PlannedGuard, Formula>();
  readonly #circuit: Circuit;
  readonly #setting: GuardSetting;
  readonly #tasks: TaskPaths[] = [];
  readonly #guards = new Map<PlannedGuard, { holds: Formula; asks: Formula; breaks: Formula }>();
  readonly #absences = new Map<Mention, Formula>();
  readonly #mainTasks: readonly PlannedTask[];
  /** Only tasks with `onError: continue` could not start, so the rest are left waiting rather than skipped. */
  readonly #holdsBack: Formula;
  #aborts: Formula = FALSE;
  #reasons: ReadonlyMap<RunReason, Formula> | undefined;

  constructor(plan: Plan, space: Space, assumptions: Assumptions, factsOf: FactsOf, clock = '') {
    this.plan = plan;
    this.#circuit = space.circuit;
    const results = (this.results = new SymbolicResults(plan, space, assumptions, factsOf));
    this.#setting = {
      plan,
      space,
      assumptions,
      results,
      factsOf,
      statusAlternatives: memoize((target) => statusAlternatives(this, space, assumptions, target)),
    };
    for (const input of enumInputs(plan)) results.alternativesOf(input);
    this.#mainTasks = tasksInOrder(plan).filter((task) => !task.isFinally);
    for (const task of this.#mainTasks) this.#decide(task);
    this.timing = timingOf(plan, this.#tasks, space, clock, assumptions.interruptions);
    const blocked = this.#mainTasks.map((task) => this.verdict(task, 'cannot-start'));
    const stopping = this.#mainTasks.map((task, at) => this.and(blocked[at] ?? FALSE, this.continuesOnError(task) ^ 1));
    this.#holdsBack = this.and(any(this, blocked), any(this, stopping) ^ 1);
    // Finally tasks and pipeline results see what did happen, not what would have.
    const happened = this.#mainTasks.map(
      (task) => [task.index, this.verdict(task, 'runs'), this.skipped(task)] as const,
    );
    for (const [index, runs, skipped] of happened)
      [results.wouldRun[index], results.wouldSkip[index]] = [runs, skipped];
    results.seenToFail.length = 0;
    this.#absences.clear();
    for (const task of tasksInOrder(plan)) if (task.isFinally) this.#decide(task);
  }

  /** What the choices must meet to be a run that Tekton starts. Ask after building a goal, which may add choices. */
  possible(): Formula {
    return all(this, [this.timing.possible, this.results.constrained, this.results.rejected ^ 1]);
  }

  and(a: Formula, b: Formula): Formula {
    return this.#circuit.and(a, b);
  }

  or(a: Formula, b: Formula): Formula {
    return this.#circuit.or(a, b);
  }

  not(a: Formula): Formula {
    return a ^ 1;
  }

  #would(task: PlannedTask | undefined, verdict: Verdict): Formula {
    return (task && this.#tasks[task.index]?.would.get(verdict)) ?? FALSE;
  }

  /** The child is decided without waiting for this parent. */
  #overtaken({ viaTemplate }: Edge): Formula {
    const others = viaTemplate?.waitsIfAnyRuns;
    return others === undefined
      ? FALSE
      : all(
          this,
          others.map((index) => this.#tasks[index]?.skipped ?? FALSE),
        );
  }

  #tight(edge: Edge): Formula {
    const { loose, mentions, parent, viaTemplate } = edge;
    if (viaTemplate !== undefined) return viaTemplate.passesSkipOn ? this.#overtaken(edge) ^ 1 : FALSE;
    const { name } = taskAt(this.plan, parent);
    return loose
      ? any(
          this,
          mentions.filter(({ target }) => target.task === name).map((mention) => this.absent(mention)),
        )
      : TRUE;
  }

  /** Returns when all of a task's guards hold. */
  #evaluateGuards(task: PlannedTask, resultAbsent: Formula): Formula {
    const [filled, unfilled] = [
      new SymbolicGuards(this.#setting, task, true),
      new SymbolicGuards(this.#setting, task, false),
    ];
    const holding = task.guards.map((guard) => {
      const references = referencesIn(guard);
      const ownAbsent = any(
        this,
        references.flatMap((reference) => mentionOf(task, reference) ?? []).map((mention) => this.absent(mention)),
      );
      const withResults = filled.guard(guard);
      const asText = references.some(({ target }) => target.kind !== 'param') ? unfilled.guard(guard) : withResults;
      // Statuses are filled in even where results are not.
      const readsResult = references.some(({ target }) => target.kind === 'result');
      const holds = this.#circuit.either(resultAbsent, (readsResult ? asText : withResults).holds, withResults.holds);
      const emptied = guard.kind === 'cel' ? FALSE : unfilled.spreadsToNothing(guard.values);
      const breaks = any(this, [emptied, asText.breaks, this.and(resultAbsent ^ 1, withResults.breaks)]);
      this.#guards.set(guard, { holds, asks: this.and(ownAbsent ^ 1, withResults.holds), breaks });
      this.sureFaults.set(guard, this.or(asText.surelyBreaks, this.and(resultAbsent ^ 1, withResults.surelyBreaks)));
      this.#aborts = this.or(this.#aborts, breaks);
      return holds;
    });
    return all(this, holding);
  }

  #decide(task: PlannedTask): void {
    let [resultAbsent, firstAbsentProducerWasGuarded] = [FALSE, FALSE];
    for (const mention of task.mentions) {
      const absent = this.absent(mention);
      const guarded = this.#would(taskNamed(this.plan, mention.target.task), 'guard');
      firstAbsentProducerWasGuarded = this.or(
        firstAbsentProducerWasGuarded,
        all(this, [absent, guarded, resultAbsent ^ 1]),
      );
      resultAbsent = this.or(resultAbsent, absent);
    }
    const overtakes = task.parents.map((edge) => this.#overtaken(edge));
    resultAbsent = this.or(resultAbsent, any(this, overtakes));
    const fromParents = (verdicts: (parent: PlannedTask) => readonly Verdict[]): Formula =>
      any(
        this,
        task.parents.map((edge) => {
          const parent = taskAt(this.plan, edge.parent);
          return this.and(
            this.#tight(edge),
            any(
              this,
              verdicts(parent).map((verdict) => this.#would(parent, verdict)),
            ),
          );
        }),
      );
    const values = new SymbolicGuards(this.#setting, task, true);
    const continues = values.onErrorIs((text) => text === 'continue');
    this.#aborts = this.or(
      this.#aborts,
      values.onErrorIs((text) => !['', 'continue', 'stopAndFail'].includes(text)),
    );
    const table = (task.isFinally ? finallyTable : taskTable)<Formula>(this, {
      stopping: FALSE,
      inSkippedBranch: fromParents((parent) => branchVerdicts(parent.skipsBranch)),
      guardFalse: this.#evaluateGuards(task, resultAbsent) ^ 1,
      parentSkipCascades: fromParents(() => CASCADING),
      resultAbsent,
      readsResultInParamsOrGuards: readsResultInParamsOrGuards(task) ? TRUE : FALSE,
      continuesOnError: continues,
      firstAbsentProducerWasGuarded,
      matrixEmpty: values.matrixEmpty(),
    });
    const would = answers(this, table);
    const [runs, cannotStart] = [would.get('runs') ?? FALSE, would.get('cannot-start') ?? FALSE];
    const skipped = any(this, [runs, cannotStart, would.get('hangs') ?? FALSE]) ^ 1;
    this.#tasks[task.index] = {
      would,
      runs,
      cannotStart,
      skipped,
      overtakes,
      continues,
      stopsRun: this.and(this.results.fails(task), continues ^ 1),
    };
    [this.results.wouldRun[task.index], this.results.wouldSkip[task.index]] = [runs, skipped];
    if (!task.isFinally) this.results.seenToFail[task.index] = continues;
  }

  verdict(task: PlannedTask, verdict: Verdict): Formula {
    const inTime = this.timing.inTime[task.index] ?? FALSE;
    const decided = this.timing.decided[task.index] ?? FALSE;
    if (verdict !== 'stopping') return this.and(verdict === 'runs' ? inTime : decided, this.#would(task, verdict));
    return this.#circuit.either(this.#would(task, 'runs'), inTime, decided) ^ 1;
  }

  skipped(task: PlannedTask): Formula {
    const heldBack = this.and(this.#holdsBack, this.verdict(task, 'stopping'));
    const notStarted = any(this, [this.verdict(task, 'cannot-start'), this.verdict(task, 'hangs'), heldBack]);
    return this.or(this.verdict(task, 'runs'), notStarted) ^ 1;
  }

  failed(task: PlannedTask): Formula {
    return this.and(this.verdict(task, 'runs'), this.results.fails(task));
  }

  stopsRun(task: PlannedTask): Formula {
    return this.and(this.verdict(task, 'runs'), this.#tasks[task.index]?.stopsRun ?? FALSE);
  }

  continuesOnError(task: PlannedTask): Formula {
    return this.#tasks[task.index]?.continues ?? FALSE;
  }

  wrote(task: PlannedTask, result: string): Formula {
    return this.results.written({ task: task.name, result });
  }

  guardHolds(task: PlannedTask, guard: PlannedGuard): Formula {
    return this.and(this.verdict(task, 'stopping') ^ 1, this.#guards.get(guard)?.holds ?? FALSE);
  }

  guardAsks(_: PlannedTask, guard: PlannedGuard): Formula {
    return this.#guards.get(guard)?.asks ?? FALSE;
  }

  absent(mention: Mention): Formula {
    let absent = this.#absences.get(mention);
    if (absent === undefined) this.#absences.set(mention, (absent = this.results.absent(mention)));
    return absent;
  }

  tight(task: PlannedTask, parent: PlannedTask): Formula {
    return any(
      this,
      task.parents.filter((edge) => edge.parent === parent.index).map((edge) => this.#tight(edge)),
    );
  }

  equals(input: Input, value: string): Formula {
    const holdsIt = any(
      this,
      this.results
        .alternativesOf(input)
        .filter((each) => each.value === value)
        .map(({ when }) => when),
    );
    return input.kind === 'result' ? this.and(this.results.written(input), holdsIt) : holdsIt;
  }

  ends(reason: RunReason): Formula {
    const { tasks, results } = this.plan;
    const unwritten = (mention: Mention): Formula => {
      const producer = taskNamed(this.plan, mention.target.task);
      return producer === undefined
        ? FALSE
        : all(this, [this.absent(mention), this.verdict(producer, 'runs'), this.failed(producer) ^ 1]);
    };
    this.#reasons ??= answers(
      this,
      runTable<Formula>(this, {
        pipelineResultUnwritten: any(this, results.flatMap((result) => result.mentions).map(unwritten)),
        anyHangs: any(
          this,
          tasks.map((task) => this.verdict(task, 'hangs')),
        ),
        anyCouldNotStart: any(
          this,
          tasks.map((task) => this.verdict(task, 'cannot-start')),
        ),
        anyFailed: any(
          this,
          tasks.map((task) => this.stopsRun(task)),
        ),
        anySkipped: any(
          this,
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
    return guard === undefined ? this.#aborts : (this.#guards.get(guard)?.breaks ?? FALSE);
  }
}
