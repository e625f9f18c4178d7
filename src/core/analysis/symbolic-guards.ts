/** Guards over all paths. The engine evaluates each test on every combination of values; this only gathers the answers. */
import { boundValue } from '../engine/bindings.ts';
import { checkGuard } from '../engine/guards.ts';
import { guardTemplates, type Plan, type PlannedGuard, type PlannedTask } from '../engine/plan.ts';
import type { Reference, Target } from '../tekton/references.ts';
import { renderList, renderText, type Scope, soleReference, type Template, templatesIn } from '../tekton/template.ts';
import { isTemplated } from '../yaml/templates.ts';
import { type Condition, conditionOf, type GuardTest, referencesIn } from './conditions.ts';
import { enumeratedValues, usualBindings } from './domains.ts';
import { contextInput, inputsBehind, mentionOf, paramInput, producerOf, SETTABLE_CONTEXT } from './inputs.ts';
import { FALSE, type Formula, negate, TRUE } from './logic/circuit.ts';
import { all, any, constant } from './logic/combine.ts';
import type { Assumptions, Space } from './space.ts';
import type { PossibleValue, SymbolicResults } from './symbolic-results.ts';
import type { FactsOf } from './written-results.ts';

export interface GuardFormulas {
  readonly holds: Formula;
  /** Its CEL does not evaluate, which aborts the run. */
  readonly aborts: Formula;
  /** It aborts on values that come from the pipeline itself. */
  readonly surelyAborts: Formula;
}

/** What the guards of all a plan's tasks are evaluated with. */
export interface GuardContext {
  readonly plan: Plan;
  readonly space: Space;
  readonly assumptions: Assumptions;
  readonly results: SymbolicResults;
  readonly factsOf: FactsOf;
  /** The values of a status or reason, for a finally task. */
  readonly statusValues: (target: Target) => readonly PossibleValue[] | undefined;
}

const MOST_COMBINATIONS = 4096;
const LEFT_AS_TEXT: readonly PossibleValue[] = [{ when: TRUE, value: undefined, isFromPipeline: true }];
const CAN_BREAK_CEL = /['"\\\n\r]/;

/**
 * Escapes double quotes in values. A test that was cut out of a CEL guard has its strings in double quotes, whichever
 * quotes the author used.
 */
function betweenDoubleQuotes(scope: Scope): Scope {
  return (reference) => {
    const value = scope(reference);
    return typeof value === 'string' ? value.replaceAll('"', String.raw`\"`) : value;
  };
}

/** Evaluates the guards of one task, either with its results filled in or with all of them left as text. */
export class SymbolicGuards {
  readonly #context: GuardContext;
  readonly #task: PlannedTask;
  readonly #withResults: boolean;

  constructor(context: GuardContext, task: PlannedTask, withResults: boolean) {
    this.#context = context;
    this.#task = task;
    this.#withResults = withResults;
  }

  #possibleValues(reference: Reference): readonly PossibleValue[] {
    const { plan, space, assumptions, results, statusValues } = this.#context;
    const { target } = reference;
    if (target.kind === 'param') return results.possibleValuesOf(paramInput(plan, target));
    if (target.kind === 'context' && SETTABLE_CONTEXT.includes(target.name))
      return results.possibleValuesOf(contextInput(target.name));
    const usual = boundValue(usualBindings(plan), target);
    if (
      target.kind === 'workspace' &&
      usual !== undefined &&
      plan.workspaces.some(({ name, optional }) => optional && name === target.name)
    ) {
      const isFixed = (plan.run !== undefined || usual === 'true') && assumptions.params === 'given';
      const bound = isFixed
        ? constant(space.circuit, usual === 'true')
        : space.flag(`binds ${target.name}`, [
            `the workspace ${target.name} is not bound`,
            `the workspace ${target.name} is bound`,
          ]);
      return [
        { when: bound, value: 'true', isFromPipeline: true },
        { when: negate(bound), value: 'false', isFromPipeline: true },
      ];
    }
    if (usual !== undefined) return [{ when: TRUE, value: usual, isFromPipeline: true }];
    if (!this.#withResults) return LEFT_AS_TEXT;
    const mention = mentionOf(this.#task, reference);
    if (mention !== undefined) return results.mentionValues(mention);
    return (this.#task.isFinally ? statusValues(target) : undefined) ?? LEFT_AS_TEXT;
  }

  /** Calls `visit` for each combination of values. Returns false, without doing so, if there are too many. */
  #forEachCombination(
    references: readonly Reference[],
    visit: (scope: Scope, when: Formula, chosen: readonly PossibleValue[]) => void,
  ): boolean {
    const { circuit } = this.#context.space;
    const distinct = [...new Map(references.map((reference) => [reference.text, reference])).values()];
    const lists = distinct.map((reference) => this.#possibleValues(reference));
    if (lists.reduce((count, list) => count * list.length, 1) > MOST_COMBINATIONS) return false;
    const extend = (chosen: readonly PossibleValue[], when: Formula): void => {
      const list = lists[chosen.length];
      if (list === undefined)
        return visit(({ text }) => chosen[distinct.findIndex((each) => each.text === text)]?.value, when, chosen);
      for (const value of list) {
        const both = circuit.and(when, value.when);
        if (both !== FALSE) extend([...chosen, value], both);
      }
    };
    extend([], TRUE);
    return true;
  }

  /** Whether the values that we try for a reference might miss one that changes this test's answer. */
  #mayMissValue(reference: Reference, { guard }: GuardTest): boolean {
    const { plan, factsOf, results, assumptions } = this.#context;
    const { target } = reference;
    const inputs = inputsBehind(plan, this.#task, reference);
    if (target.kind === 'context' && inputs.length === 0)
      return (
        target.name === 'pipelineRun.uid' ||
        plan.run?.embedsPipeline === true ||
        plan.owner.spec !== plan.spec ||
        isTemplated(plan.name)
      );
    if (target.kind === 'task-reason' && producerOf(plan, { task: target.task, result: '' }).task?.kind !== 'task')
      return true;
    if (target.kind === 'result' && target.bracketed)
      return this.#task.mentions.some(
        (other) => other.target.task === target.task && other.target.result === target.result,
      );
    if (target.kind === 'workspace') return !usualBindings(plan).workspaces.has(target.name);
    return inputs.some((input) => {
      if (input.kind === 'result' && !this.#withResults) return false;
      const values = results.possibleValuesOf(input);
      if (input.kind === 'param' && values[0]?.value === undefined) return true;
      if (input.kind === 'result' && producerOf(plan, input).task?.matrix !== undefined) return true;
      const isUnbounded =
        values.length > 1 &&
        (enumeratedValues(plan, input, factsOf) === undefined || (input.kind === 'result' && assumptions.failures));
      return isUnbounded && (guard.kind === 'cel' || (input.isArray && guard.input.references.includes(reference)));
    });
  }

  /** Whether both sides of a test vary, and one of them over any text. */
  #comparesOpenValues(guard: PlannedGuard): boolean {
    if (guard.kind === 'cel') return false;
    const { plan, factsOf } = this.#context;
    const varies = (reference: Reference): boolean => this.#possibleValues(reference).length > 1;
    const [left, right] = [
      guard.input.references.filter(varies),
      guard.values.flatMap(({ references }) => references.filter(varies)),
    ];
    const inputs = [...left, ...right].flatMap((reference) => inputsBehind(plan, this.#task, reference));
    return (
      left.length > 0 &&
      right.length > 0 &&
      inputs.some((input) => enumeratedValues(plan, input, factsOf) === undefined)
    );
  }

  /** A free choice for a test that cannot be modelled. Equal tests on equal values still get the same answer. */
  #unmodelled({ guard, cel }: GuardTest): Formula {
    const shown = cel ?? guard;
    const text =
      shown.kind === 'cel'
        ? shown.expression.text
        : `${shown.input.text} in [${shown.values.map((value) => value.text).join(', ')}]`;
    const flag = this.#context.space.flag(`unmodelled ${this.#withResults} ${text}`, [
      shown.kind === 'cel' ? `not (${text})` : text.replace(' in [', ' not in ['),
      text,
    ]);
    return cel?.kind === 'cel' && / != /.test(cel.expression.text) ? negate(flag) : flag;
  }

  #test(test: GuardTest): GuardFormulas {
    const { plan, space, assumptions } = this.#context;
    const { circuit } = space;
    const { guard } = test;
    let [holds, aborts, surelyAborts] = [FALSE, FALSE, FALSE];
    // One value at a time, so that the combinations of many references do not multiply.
    const parts =
      guard.kind === 'cel' || guard.values.every((value) => value.references.length === 0)
        ? [guard]
        : guard.values.map((value) => ({ ...guard, values: [value] }));
    const visit = (part: PlannedGuard): boolean =>
      this.#forEachCombination(referencesIn(part), (scope, when, chosen) => {
        const check = checkGuard(part, part.kind === 'cel' ? betweenDoubleQuotes(scope) : scope, plan.tekton);
        if (check.holds) holds = circuit.or(holds, when);
        if (check.error === undefined) return;
        aborts = circuit.or(aborts, when);
        if (chosen.every(({ isFromPipeline }) => isFromPipeline)) surelyAborts = circuit.or(surelyAborts, when);
      });
    const complete = parts.every(visit);
    const isUnmodelled = (): boolean =>
      space.domains.inexact.has(guard) ||
      (assumptions.quotesComparisons === true && this.#comparesOpenValues(guard)) ||
      guardTemplates(guard).some(({ text }) => isTemplated(text)) ||
      referencesIn(guard).some((reference) => this.#mayMissValue(reference, test));
    return {
      holds: !complete || (assumptions.unmodelledIsFree && isUnmodelled()) ? this.#unmodelled(test) : holds,
      aborts,
      surelyAborts,
    };
  }

  #condition(condition: Condition): GuardFormulas {
    const { circuit } = this.#context.space;
    if (condition.kind === 'test') return this.#test(condition);
    if (condition.kind === 'not') {
      const operand = this.#condition(condition.operand);
      return { ...operand, holds: negate(operand.holds) };
    }
    const [left, right] = [this.#condition(condition.left), this.#condition(condition.right)];
    // CEL ignores an error on one side of && or || if the other side decides the answer alone.
    const decides = ({ holds, aborts }: GuardFormulas): Formula =>
      circuit.and(negate(aborts), condition.kind === 'or' ? holds : negate(holds));
    const neitherDecides = negate(circuit.or(decides(left), decides(right)));
    const errorOfEither = (a: Formula, b: Formula): Formula =>
      a === FALSE && b === FALSE ? FALSE : circuit.and(neitherDecides, circuit.or(a, b));
    return {
      holds: circuit[condition.kind](left.holds, right.holds),
      aborts: errorOfEither(left.aborts, right.aborts),
      surelyAborts: errorOfEither(left.surelyAborts, right.surelyAborts),
    };
  }

  guard(guard: PlannedGuard): GuardFormulas {
    const { circuit } = this.#context.space;
    const formulas = this.#condition(conditionOf(guard));
    let { aborts, surelyAborts } = formulas;
    // A quote or line break in a value can keep the whole expression from compiling, whatever its other parts give.
    for (const reference of guard.kind === 'cel' ? referencesIn(guard) : []) {
      for (const { when, value, isFromPipeline } of this.#possibleValues(reference)) {
        if (typeof value !== 'string' || !CAN_BREAK_CEL.test(value)) continue;
        if (checkGuard(guard, ({ text }) => (text === reference.text ? value : '')).error?.kind !== 'compile-error')
          continue;
        aborts = circuit.or(aborts, when);
        if (isFromPipeline) surelyAborts = circuit.or(surelyAborts, when);
      }
    }
    return { holds: formulas.holds, aborts, surelyAborts };
  }

  #when(references: readonly Reference[], test: (scope: Scope) => boolean): Formula {
    const found: Formula[] = [];
    this.#forEachCombination(references, (scope, when) => {
      if (test(scope)) found.push(when);
    });
    return any(this.#context.space.circuit, found);
  }

  /** When every item is an empty array, so that the list has no items once they are spread. */
  spreadsToNothing(items: readonly Template[]): Formula {
    if (items.some((item) => soleReference(item) === undefined)) return FALSE;
    return all(
      this.#context.space.circuit,
      items.map((item) => this.#when(item.references, (scope) => renderList([item], scope).length === 0)),
    );
  }

  matrixEmpty(): Formula {
    return any(
      this.#context.space.circuit,
      (this.#task.matrix?.axes ?? []).map((axis) => this.spreadsToNothing(templatesIn(axis.value))),
    );
  }

  onErrorIs(test: (text: string) => boolean): Formula {
    const { onError } = this.#task;
    return onError === undefined ? FALSE : this.#when(onError.references, (scope) => test(renderText(onError, scope)));
  }
}
