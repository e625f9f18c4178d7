/** Guards over all paths. The engine evaluates each test on every combination of values; this only gathers the answers. */
import { boundValue } from '../engine/bindings.ts';
import { checkGuard } from '../engine/guards.ts';
import { guardTemplates, type Plan, type PlannedGuard, type PlannedTask } from '../engine/plan.ts';
import type { Reference, Target } from '../tekton/references.ts';
import { renderList, renderText, type Scope, soleReference, type Template, templatesIn } from '../tekton/template.ts';
import { isTemplated } from '../yaml/templates.ts';
import { type Condition, conditionOf, referencesIn, type Test } from './conditions.ts';
import { closedValues, usualBindings } from './domains.ts';
import { contextInput, inputsBehind, mentionOf, paramInput, producerOf, SETTABLE_CONTEXT } from './inputs.ts';
import { FALSE, type Formula, TRUE } from './logic/circuit.ts';
import { all, any } from './logic/combine.ts';
import type { Assumptions, Space } from './space.ts';
import type { Alternative, SymbolicResults } from './symbolic-results.ts';
import type { FactsOf } from './written-results.ts';

export interface GuardFormulas {
  readonly holds: Formula;
  /** Its CEL does not evaluate. */
  readonly breaks: Formula;
  /** It breaks on values that come from the pipeline itself. */
  readonly surelyBreaks: Formula;
}

export interface GuardSetting {
  readonly plan: Plan;
  readonly space: Space;
  readonly assumptions: Assumptions;
  readonly results: SymbolicResults;
  readonly factsOf: FactsOf;
  /** The values of a status or reason, for a finally task. */
  readonly statusAlternatives: (target: Target) => readonly Alternative[] | undefined;
}

const MOST_COMBINATIONS = 4096;
const AS_TEXT: readonly Alternative[] = [{ when: TRUE, value: undefined, sure: true }];
const CAN_BREAK_CEL = /['"\\\n\r]/;

/** A test that was cut out of a CEL guard has its strings in double quotes, whichever the author used. */
function betweenDoubleQuotes(scope: Scope): Scope {
  return (reference) => {
    const value = scope(reference);
    return typeof value === 'string' ? value.replaceAll('"', String.raw`\"`) : value;
  };
}

/** Evaluates the guards of one task, either with its results filled in or with all of them left as text. */
export class SymbolicGuards {
  readonly #setting: GuardSetting;
  readonly #task: PlannedTask;
  readonly #withResults: boolean;

  constructor(setting: GuardSetting, task: PlannedTask, withResults: boolean) {
    this.#setting = setting;
    this.#task = task;
    this.#withResults = withResults;
  }

  #alternatives(reference: Reference): readonly Alternative[] {
    const { plan, space, assumptions, results, statusAlternatives } = this.#setting;
    const { target } = reference;
    if (target.kind === 'param') return results.alternativesOf(paramInput(plan, target));
    if (target.kind === 'context' && SETTABLE_CONTEXT.includes(target.name))
      return results.alternativesOf(contextInput(target.name));
    const usual = boundValue(usualBindings(plan), target);
    if (
      target.kind === 'workspace' &&
      usual !== undefined &&
      plan.workspaces.some(({ name, optional }) => optional && name === target.name)
    ) {
      const isFixed = (plan.run !== undefined || usual === 'true') && assumptions.params === 'given';
      const bound = isFixed
        ? Number(usual === 'true')
        : space.flag(`binds ${target.name}`, [
            `the workspace ${target.name} is not bound`,
            `the workspace ${target.name} is bound`,
          ]);
      return [
        { when: bound, value: 'true', sure: true },
        { when: bound ^ 1, value: 'false', sure: true },
      ];
    }
    if (usual !== undefined) return [{ when: TRUE, value: usual, sure: true }];
    if (!this.#withResults) return AS_TEXT;
    const mention = mentionOf(this.#task, reference);
    if (mention !== undefined) return results.mentionAlternatives(mention);
    return (this.#task.isFinally ? statusAlternatives(target) : undefined) ?? AS_TEXT;
  }

  /** Calls `visit` for each combination of values. Returns false, without doing so, if there are too many. */
  #forEachCombination(
    references: readonly Reference[],
    visit: (scope: Scope, when: Formula, chosen: readonly Alternative[]) => void,
  ): boolean {
    const { circuit } = this.#setting.space;
    const distinct = [...new Map(references.map((reference) => [reference.text, reference])).values()];
    const lists = distinct.map((reference) => this.#alternatives(reference));
    if (lists.reduce((count, list) => count * list.length, 1) > MOST_COMBINATIONS) return false;
    const extend = (chosen: readonly Alternative[], when: Formula): void => {
      const list = lists[chosen.length];
      if (list === undefined)
        return visit(({ text }) => chosen[distinct.findIndex((each) => each.text === text)]?.value, when, chosen);
      for (const alternative of list) {
        const both = circuit.and(when, alternative.when);
        if (both !== FALSE) extend([...chosen, alternative], both);
      }
    };
    extend([], TRUE);
    return true;
  }

  /** Whether the values that we try for a reference might miss one that changes this test's answer. */
  #isUnsure(reference: Reference, { guard }: Test): boolean {
    const { plan, factsOf, results, assumptions } = this.#setting;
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
        (twin) => twin.target.task === target.task && twin.target.result === target.result,
      );
    if (target.kind === 'workspace') return !usualBindings(plan).workspaces.has(target.name);
    return inputs.some((input) => {
      if (input.kind === 'result' && !this.#withResults) return false;
      const alternatives = results.alternativesOf(input);
      if (input.kind === 'param' && alternatives[0]?.value === undefined) return true;
      if (input.kind === 'result' && producerOf(plan, input).task?.matrix !== undefined) return true;
      const isOpen =
        alternatives.length > 1 &&
        (closedValues(plan, input, factsOf) === undefined || (input.kind === 'result' && assumptions.failures));
      return isOpen && (guard.kind === 'cel' || (input.isArray && guard.input.references.includes(reference)));
    });
  }

  /** A test that cannot be modelled. Equal tests on equal values still get the same answer. */
  #free({ guard, cel }: Test): Formula {
    const shown = cel ?? guard;
    const text =
      shown.kind === 'cel'
        ? shown.expression.text
        : `${shown.input.text} in [${shown.values.map((value) => value.text).join(', ')}]`;
    const flag = this.#setting.space.flag(`doubt ${this.#withResults} ${text}`, [`not (${text})`, text]);
    return cel?.kind === 'cel' && / != /.test(cel.expression.text) ? flag ^ 1 : flag;
  }

  #test(test: Test): GuardFormulas {
    const { space, assumptions } = this.#setting;
    const { circuit } = space;
    const { guard } = test;
    let [holds, breaks, surelyBreaks] = [FALSE, FALSE, FALSE];
    // One value at a time, so that the combinations of many references do not multiply.
    const parts =
      guard.kind === 'cel' || guard.values.every((value) => value.references.length === 0)
        ? [guard]
        : guard.values.map((value) => ({ ...guard, values: [value] }));
    const visit = (part: PlannedGuard): boolean =>
      this.#forEachCombination(referencesIn(part), (scope, when, chosen) => {
        const check = checkGuard(part, part.kind === 'cel' ? betweenDoubleQuotes(scope) : scope);
        if (check.holds) holds = circuit.or(holds, when);
        if (check.fault === undefined) return;
        breaks = circuit.or(breaks, when);
        if (chosen.every(({ sure }) => sure)) surelyBreaks = circuit.or(surelyBreaks, when);
      });
    const complete = parts.every(visit);
    const isDoubtful = (): boolean =>
      space.domains.inexact.has(guard) ||
      guardTemplates(guard).some(({ text }) => isTemplated(text)) ||
      referencesIn(guard).some((reference) => this.#isUnsure(reference, test));
    return {
      holds: !complete || (assumptions.doubts && isDoubtful()) ? this.#free(test) : holds,
      breaks,
      surelyBreaks,
    };
  }

  #condition(condition: Condition): GuardFormulas {
    const { circuit } = this.#setting.space;
    if (condition.kind === 'test') return this.#test(condition);
    if (condition.kind === 'not') {
      const operand = this.#condition(condition.operand);
      return { ...operand, holds: operand.holds ^ 1 };
    }
    const [left, right] = [this.#condition(condition.left), this.#condition(condition.right)];
    // CEL forgives an error on one side if the other decides alone.
    const decides = ({ holds, breaks }: GuardFormulas): Formula =>
      circuit.and(breaks ^ 1, condition.kind === 'or' ? holds : holds ^ 1);
    const unforgiven = circuit.or(decides(left), decides(right)) ^ 1;
    const eitherUnforgiven = (a: Formula, b: Formula): Formula =>
      a === FALSE && b === FALSE ? FALSE : circuit.and(unforgiven, circuit.or(a, b));
    return {
      holds: circuit[condition.kind](left.holds, right.holds),
      breaks: eitherUnforgiven(left.breaks, right.breaks),
      surelyBreaks: eitherUnforgiven(left.surelyBreaks, right.surelyBreaks),
    };
  }

  guard(guard: PlannedGuard): GuardFormulas {
    const { circuit } = this.#setting.space;
    const formulas = this.#condition(conditionOf(guard));
    let { breaks, surelyBreaks } = formulas;
    // A quote or line break in a value spoils the expression as a whole, which nothing forgives.
    for (const reference of guard.kind === 'cel' ? referencesIn(guard) : []) {
      for (const { when, value, sure } of this.#alternatives(reference)) {
        if (typeof value !== 'string' || !CAN_BREAK_CEL.test(value)) continue;
        if (checkGuard(guard, ({ text }) => (text === reference.text ? value : '')).fault?.kind !== 'compile-error')
          continue;
        breaks = circuit.or(breaks, when);
        if (sure) surelyBreaks = circuit.or(surelyBreaks, when);
      }
    }
    return { holds: formulas.holds, breaks, surelyBreaks };
  }

  #when(references: readonly Reference[], test: (scope: Scope) => boolean): Formula {
    const found: Formula[] = [];
    this.#forEachCombination(references, (scope, when) => {
      if (test(scope)) found.push(when);
    });
    return any(this.#setting.space.circuit, found);
  }

  /** Every item is an array that spreads to nothing. */
  spreadsToNothing(items: readonly Template[]): Formula {
    if (items.some((item) => soleReference(item) === undefined)) return FALSE;
    return all(
      this.#setting.space.circuit,
      items.map((item) => this.#when(item.references, (scope) => renderList([item], scope).length === 0)),
    );
  }

  matrixEmpty(): Formula {
    return any(
      this.#setting.space.circuit,
      (this.#task.matrix?.axes ?? []).map((axis) => this.spreadsToNothing(templatesIn(axis.value))),
    );
  }

  onErrorIs(test: (text: string) => boolean): Formula {
    const { onError } = this.#task;
    return onError === undefined ? FALSE : this.#when(onError.references, (scope) => test(renderText(onError, scope)));
  }
}
