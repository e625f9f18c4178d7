/**
 * The values that a finally task's guard compares a default with. Kubernetes expands a "$" in a step's guards, and
 * Tekton fills step results in after that. The default is a step result and so arrives unchanged; these values must
 * too.
 */
import type { Plan } from '../engine/plan.ts';
import { parseReferences } from '../tekton/parse-references.ts';
import type { Reference } from '../tekton/references.ts';
import type { Span } from '../text/span.ts';
import { pathOf, referenceTo } from './lookup.ts';
import { declaration, type TaskDraft } from './task-draft.ts';
import { ValueStep } from './value-step.ts';

/** Doubles each "$" that does not begin one of Tekton's references. */
export function escapeDollars(text: string): string {
  const known = parseReferences(text).references.filter(({ target }) => target.kind !== 'other');
  const isInReference = (at: number): boolean => known.some(({ start, end }) => start <= at && at < end);
  return text.replace(/\$/g, (dollar, at: number) => (isInReference(at) ? dollar : '$$'));
}

/** Turns params and results into step results, in a step of their own. */
export class GuardOperands {
  readonly #task: TaskDraft;
  readonly #stepName: string;
  readonly #operands = new Map<string, { readonly result: string; readonly place: Span }>();

  constructor(task: TaskDraft, stepName: string) {
    this.#task = task;
    this.#stepName = stepName;
  }

  /** Returns the reference that takes the place of this one. Undefined for what is not a string param or result. */
  add({ target }: Reference, place: Span): string | undefined {
    if ((target.kind !== 'param' && target.kind !== 'result') || target.index === '*') return undefined;
    const reference = referenceTo(pathOf(target));
    const operand = this.#operands.get(reference) ?? { result: `operand-${this.#operands.size + 1}`, place };
    this.#operands.set(reference, operand);
    return referenceTo(`steps.${this.#stepName}.results.${operand.result}`);
  }

  addStep(plan: Plan): void {
    if (this.#operands.size === 0) return;
    const step = new ValueStep(plan, this.#task, 'step-results');
    for (const [reference, { result, place }] of this.#operands)
      step.line(`${step.given(reference, place)} >"$(step.results.${result}.path)"`);
    const operands = [...this.#operands.values()];
    const places = operands.map(({ place }) => place);
    const results = operands.map(({ result }) => declaration(result));
    step.finish(
      { name: this.#stepName, purpose: 'hands the guards their other values unchanged', places, results },
      'first',
    );
  }
}
