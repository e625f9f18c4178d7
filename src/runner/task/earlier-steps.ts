/** Substitutes the results and artifacts of earlier steps, which can be done only as a step starts. */
import { checkGuard } from '../../core/engine/guards.ts';
import type { PlannedGuard } from '../../core/engine/plan.ts';
import type { Reference } from '../../core/tekton/references.ts';
import { parseTemplate, type PlacedTemplate, type Scope } from '../../core/tekton/template.ts';
import { isArrayValue, isObjectValue, own, type Value } from '../../core/tekton/value.ts';
import { quote } from '../../core/text/wording.ts';
import { scalarAt } from '../../core/yaml/nodes.ts';
import { expandVariables } from '../pod/environment.ts';
import { stepPath } from '../pod/pod-layout.ts';
import { asOneScope, expandList, expandText, type Passes } from '../pod/substitution.ts';
import { decodeValue } from './result-values.ts';

const STEP_RESULT = /^steps\.([\w-]+)\.results\.([\w-]+)(?:\[(\d+|\*)\]|\.([\w-]+))?$/;
const STEP_ARTIFACT = /^steps\.([\w-]+)\.(inputs|outputs)\.([\w-]+)$/;

/** Fails a step for a cause other than its exit code, such as a guard that cannot be evaluated. */
export class StepError extends Error {}

type Provenance = Partial<Record<string, { name?: string; values?: unknown }[]>>;

function pathOf({ target }: Reference): string {
  return target.kind === 'other' ? target.path : '';
}

/**
 * Tekton substitutes in `env`, then `when`, then the command line, and stops at the first step result that was not
 * written. That reference and all after it stay as text, and the step still runs. So call the methods in that order.
 */
export class EarlierSteps {
  readonly #read: (path: string) => string | undefined;
  /** The first reference to a step result that was not written. */
  missing: string | undefined;

  constructor(read: (path: string) => string | undefined) {
    this.#read = read;
  }

  /**
   * The file's content decides a result's type, whatever was declared. A reference that does not fit that type reads as
   * empty.
   */
  readonly #result: Scope = (reference): Value | undefined => {
    const [, step, name = '', index, key] = STEP_RESULT.exec(pathOf(reference)) ?? [];
    const text = step === undefined ? undefined : this.#read(stepPath(step, 'results', name));
    if (text === undefined) return undefined;
    const value = decodeValue(text);
    if (key !== undefined) return (isObjectValue(value) ? own(value, key) : undefined) ?? '';
    if (index === undefined) return typeof value === 'string' ? value : '';
    if (index === '*') return isArrayValue(value) && value.length > 0 ? value : '';
    const item = isArrayValue(value) ? value[Number(index)] : undefined;
    if (item === undefined) throw new StepError(`${reference.text} is past the end of the array`);
    return item;
  };

  readonly artifacts: Scope = (reference) => {
    const [, step, direction = '', name] = STEP_ARTIFACT.exec(pathOf(reference)) ?? [];
    if (step === undefined) return undefined;
    try {
      const provenance = JSON.parse(this.#read(stepPath(step, 'artifacts', 'provenance.json')) ?? '') as Provenance;
      return JSON.stringify(provenance[direction]?.find((artifact) => artifact.name === name)?.values);
    } catch {
      return undefined;
    }
  };

  /** The pass for these texts: it substitutes all of their step results, or none if one is missing. */
  #passFor(texts: readonly string[]): Passes {
    this.missing ??= texts
      .flatMap((text) => parseTemplate(text).references)
      .find((reference) => STEP_RESULT.test(pathOf(reference)) && this.#result(reference) === undefined)?.text;
    return this.missing === undefined ? [this.#result] : [];
  }

  /** Outside a list, a whole array reads as empty. */
  #asText(passes: Passes): Passes {
    return passes.map((scope) => (reference) => {
      const value = scope(reference);
      return isArrayValue(value) ? '' : value;
    });
  }

  inEnv(env: ReadonlyMap<string, string>): Map<string, string> {
    const fill = (text: string): string => expandText(text, [...this.#asText(this.#passFor([text])), this.artifacts]);
    return new Map([...env].map(([name, value]) => [name, value.includes('$(steps.') ? fill(value) : value]));
  }

  /**
   * Returns the first guard that is false. `passes` are those of the step's other fields. Guards reach the step on its
   * command line, so Kubernetes expands the variables of `env` in them.
   */
  falseGuard(
    guards: readonly PlannedGuard[],
    passes: Passes,
    env: ReadonlyMap<string, string>,
  ): ReturnType<typeof checkGuard> | undefined {
    const checks = guards.map((guard) => {
      const filled = checkGuard(guard, asOneScope(passes));
      const valuesBefore = filled.values.map((value) => expandVariables(value, env));
      const inputBefore = expandVariables(filled.input, env);
      const values = expandList(valuesBefore, this.#passFor(valuesBefore));
      const input = expandText(inputBefore, this.#asText(this.#passFor([inputBefore])));
      const plain = (text: string): PlacedTemplate => ({ text, references: [], node: scalarAt(guard.place, text) });
      const final: PlannedGuard =
        guard.kind === 'cel'
          ? { ...guard, expression: plain(input) }
          : { ...guard, input: plain(input), values: values.map(plain) };
      return checkGuard(final, () => undefined);
    });
    // CEL guards are evaluated first, so a broken one fails the step even where a plain guard is false.
    const failed = checks.filter(({ holds }) => !holds);
    const first = failed.find(({ guard }) => guard.kind === 'cel') ?? failed[0];
    if (first?.error !== undefined)
      throw new StepError(`its guard ${quote(first.input)} cannot be evaluated: ${first.error.message}`);
    return first;
  }

  inCommandLine(command: readonly string[], args: readonly string[]): Record<'command' | 'args', readonly string[]> {
    const passes = [...this.#passFor([...command, ...args]), this.artifacts];
    return { command: expandList(command, passes), args: expandList(args, passes) };
  }
}
