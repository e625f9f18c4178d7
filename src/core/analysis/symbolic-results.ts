/** Whether each task fails and writes its results, and what each input then holds, over all paths. */
import { boundValue } from '../engine/bindings.ts';
import { isRequired } from '../engine/finish.ts';
import { resultPlaceholder } from '../engine/placeholders.ts';
import type { Mention, Plan, PlannedResult, PlannedTask } from '../engine/plan.ts';
import { sourcesOf } from '../engine/resolve.ts';
import { has } from '../tekton/differences.ts';
import type { ResultTarget } from '../tekton/references.ts';
import { select } from '../tekton/template.ts';
import { own, stringsIn, type Value } from '../tekton/value.ts';
import { isTemplated } from '../yaml/templates.ts';
import { enumeratedValues, usualBindings } from './domains.ts';
import { type Input, paramInput, producerOf, resultInput } from './inputs.ts';
import { type Circuit, FALSE, type Formula, negate, TRUE } from './logic/circuit.ts';
import { any } from './logic/combine.ts';
import type { Assumptions, Space } from './space.ts';
import { type FactsOf, isDeclaredOmissible } from './written-results.ts';

/** One value that a reference can have. No two possible values of a reference hold at once. */
export interface PossibleValue {
  readonly when: Formula;
  /** Absent where the reference stays as text. */
  readonly value: Value | undefined;
  /** It comes from the pipeline itself (a default, an enum, a script), and is not merely a value that we try. */
  readonly isFromPipeline: boolean;
}

export class SymbolicResults {
  /** By task: it would run, or be skipped, if the run got as far as deciding it. Filled in parents first. */
  readonly wouldRun: Formula[] = [];
  readonly wouldSkip: Formula[] = [];
  /**
   * By task: a reader can still run after its failure. Outside `finally` that takes `onError: continue`, and using this
   * fact keeps formulas small.
   */
  readonly failureIsVisible: Formula[] = [];
  /** What must hold for the choices to be a scenario at all. */
  constrained: Formula = TRUE;
  /** A param is outside its enum. */
  rejected: Formula = FALSE;
  readonly #circuit: Circuit;
  readonly #plan: Plan;
  readonly #space: Space;
  readonly #assumptions: Assumptions;
  readonly #factsOf: FactsOf;
  readonly #stepsFail: Formula[] = [];
  readonly #fails: Formula[] = [];
  readonly #possibleValues = new Map<string, readonly PossibleValue[]>();
  readonly #writes = new Map<PlannedResult, { omits: Formula; writesDespiteFailure: Formula }>();

  constructor(plan: Plan, space: Space, assumptions: Assumptions, factsOf: FactsOf) {
    this.#circuit = space.circuit;
    this.#plan = plan;
    this.#space = space;
    this.#assumptions = assumptions;
    this.#factsOf = factsOf;
  }

  /** Its steps fail, if it runs. */
  stepsFail({ name, index }: PlannedTask): Formula {
    if (!this.#assumptions.failures) return FALSE;
    return (this.#stepsFail[index] ??= this.#space.flag(`fails ${name}`, [`${name} succeeds`, `${name} fails`]));
  }

  /** It fails, if it runs: by its steps, or under `tep-0048` for a result that it did not write. */
  fails(task: PlannedTask): Formula {
    return (this.#fails[task.index] ??= any(this.#circuit, [
      this.stepsFail(task),
      ...task.results
        .filter((result) => isRequired(this.#plan, result))
        .map((result) => negate(this.writes(task, result))),
    ]));
  }

  #mayOmit(task: PlannedTask, result: PlannedResult): boolean {
    const { omissions } = this.#assumptions;
    if (omissions === 'none') return false;
    const omitsIfUnknown = omissions === 'any' || isDeclaredOmissible(result);
    const { written } = this.#factsOf(this.#plan, task, result, omitsIfUnknown ? undefined : 'gaps');
    return written === 'unknown' ? omitsIfUnknown : written !== 'always';
  }

  /** It writes the result, if it runs. `fails` is the condition under which its steps are taken to fail. */
  writes(task: PlannedTask, result: PlannedResult, fails = this.stepsFail(task)): Formula {
    let choices = this.#writes.get(result);
    if (choices === undefined) {
      const label = `${task.name}.${result.name}`;
      const words = [`${task.name} writes ${result.name}`, `${task.name} does not write ${result.name}`] as const;
      const omits = this.#mayOmit(task, result) ? this.#space.flag(`omits ${label}`, words) : FALSE;
      const writesDespiteFailure = this.#assumptions.failures
        ? this.#space.flag(`keeps ${label}`, [words[1], words[0]])
        : FALSE;
      this.#writes.set(result, (choices = { omits, writesDespiteFailure }));
    }
    return this.#circuit.either(fails, choices.writesDespiteFailure, negate(choices.omits));
  }

  written(target: { task: string; result: string }): Formula {
    const { task, result } = producerOf(this.#plan, target);
    if (task === undefined || result === undefined) return FALSE;
    const fails = this.#circuit.and(this.stepsFail(task), this.failureIsVisible[task.index] ?? TRUE);
    return this.#circuit.and(this.wouldRun[task.index] ?? FALSE, this.writes(task, result, fails));
  }

  /** Older releases give a pipeline result nothing of a task that failed. */
  #writtenFor({ site }: Mention, target: ResultTarget): Formula {
    const needsSuccess = site === 'results' && !has(this.#plan.tekton, 'failed-tasks-give-results');
    const task = needsSuccess ? producerOf(this.#plan, target).task : undefined;
    return this.#circuit.and(this.written(target), task ? negate(this.fails(task)) : TRUE);
  }

  #isFixed(input: Input): boolean {
    const { run, params, pinned } = this.#plan;
    if (this.#assumptions.params !== 'given') return false;
    if (input.kind === 'param' && own(pinned?.params, input.name) !== undefined) return true;
    if (run === undefined) return false;
    if (input.kind === 'context')
      return input.name === 'pipelineRun.namespace' && run.namespace !== undefined && !isTemplated(run.namespace);
    const value =
      input.kind === 'param'
        ? (own(run.params, input.name) ?? params.find(({ name }) => name === input.name)?.default)
        : undefined;
    return value !== undefined && !stringsIn(value).some((text) => isTemplated(text) || text.includes('$('));
  }

  #paramOrContextValues(input: Input & { kind: 'param' | 'context' }): PossibleValue[] {
    const usual = boundValue(usualBindings(this.#plan), input);
    if (usual === undefined || this.#isFixed(input)) return [{ when: TRUE, value: usual, isFromPipeline: true }];
    const allowed = enumeratedValues(this.#plan, input, this.#factsOf);
    const compared = this.#space.domains.byId.get(input.id)?.compared;
    const isPlaceholder = stringsIn(usual).some((text) => text.startsWith('<params.') || isTemplated(text));
    const values = this.#space.optionsOf(input).map(({ when, value }): PossibleValue => {
      const isAllowed =
        allowed === undefined ||
        value === undefined ||
        allowed.some((each) => each === value) ||
        (value === '' && compared?.has('') === true);
      if (isAllowed)
        return {
          when,
          value: value ?? usual,
          isFromPipeline: value === undefined ? !isPlaceholder : allowed !== undefined,
        };
      if (this.#assumptions.params === 'admitted') return { when, value: '', isFromPipeline: false };
      this.rejected = this.#circuit.or(this.rejected, when);
      return { when, value: usual, isFromPipeline: false };
    });
    return values;
  }

  #resultValues(input: Input & { kind: 'result' }): PossibleValue[] {
    const { task, result } = producerOf(this.#plan, input);
    if (task === undefined || result === undefined) return [];
    const constants = enumeratedValues(this.#plan, input, this.#factsOf);
    const placeholder = select(resultPlaceholder(this.#plan, task, result), input);
    return this.#space.optionsOf(input, constants === undefined).map(({ when, value }) => {
      const isFromPipeline = constants?.some((constant) => constant === value) === true;
      // A script's constants are those of its paths that succeed.
      if (constants !== undefined && !isFromPipeline)
        this.constrained = this.#circuit.and(this.constrained, this.#circuit.or(negate(when), this.stepsFail(task)));
      // A reference that does not fit the result's type stays as text, whatever is written.
      return { when, value: placeholder === undefined ? undefined : (value ?? placeholder), isFromPipeline };
    });
  }

  /** The values that an input can have; for a result, provided that it is written. */
  possibleValuesOf(input: Input): readonly PossibleValue[] {
    let values = this.#possibleValues.get(input.id);
    if (values === undefined) {
      if (input.kind === 'reason')
        values = this.#space
          .optionsOf(input)
          .map(({ when, value }) => ({ when, value: value ?? 'Failed', isFromPipeline: false }));
      else values = input.kind === 'result' ? this.#resultValues(input) : this.#paramOrContextValues(input);
      this.#possibleValues.set(input.id, values);
    }
    return values;
  }

  #writtenValues(target: ResultTarget): readonly PossibleValue[] {
    const values = this.possibleValuesOf(resultInput(this.#plan, target));
    if (producerOf(this.#plan, target).task?.matrix === undefined) return values;
    return values.map((each) => ({
      ...each,
      value: typeof target.index === 'number' || each.value === undefined ? each.value : stringsIn(each.value),
    }));
  }

  /**
   * Goes through a mention's sources in order, and calls `take` with the condition under which each gives the value.
   * Returns the condition under which none does.
   */
  #firstSource(mention: Mention, take?: (when: Formula, values: readonly PossibleValue[]) => void): Formula {
    let noneYet = TRUE;
    for (const source of sourcesOf(this.#plan, mention)) {
      let serves = TRUE;
      if (source.kind === 'written') serves = this.#writtenFor(mention, source.target);
      if (source.kind === 'if-skipped')
        serves = this.wouldSkip[producerOf(this.#plan, mention.target).task?.index ?? -1] ?? FALSE;
      const when = this.#circuit.and(noneYet, serves);
      if (source.kind === 'written') take?.(when, this.#writtenValues(source.target));
      else
        take?.(
          when,
          source.kind === 'param'
            ? this.possibleValuesOf(paramInput(this.#plan, source.target))
            : [{ when: TRUE, value: source.value, isFromPipeline: true }],
        );
      noneYet = this.#circuit.and(noneYet, negate(serves));
    }
    return noneYet;
  }

  absent(mention: Mention): Formula {
    return this.#firstSource(mention);
  }

  /** The values of a mention, provided that it is not absent. */
  mentionValues(mention: Mention): PossibleValue[] {
    const found: PossibleValue[] = [];
    this.#firstSource(mention, (when, values) => {
      for (const { when: own, value, isFromPipeline } of values)
        found.push({ when: this.#circuit.and(when, own), value, isFromPipeline });
    });
    return found.filter(({ when }) => when !== FALSE);
  }
}
