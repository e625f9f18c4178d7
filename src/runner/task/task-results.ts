/** Gathers a TaskRun's results step by step, as Tekton does. */
import type { PlannedResult } from '../../core/engine/plan.ts';
import type { Params } from '../../core/engine/state.ts';
import type { FeatureFlags } from '../../core/tekton/feature-flags.ts';
import type { ResultDeclaration } from '../../core/tekton/model.ts';
import { isObjectValue, typeOf, typeWithArticle, type Value } from '../../core/tekton/value.ts';
import { quote, quotedList } from '../../core/text/wording.ts';
import { RESULTS_PATH, stepPath } from '../pod/pod-layout.ts';
import type { StepIdentity } from '../pod/task-variables.ts';
import { checkResultSize, type ResultFile, type SizeCheck } from './result-limit.ts';
import { typedValue } from './result-values.ts';

const STEP_RESULT_REFERENCE = /^\$\((steps\.[\w-]+\.results\.[\w.-]+?)(?:\[\*\])?\)$/;

function stepResultOf({ value }: ResultDeclaration): string | undefined {
  return value?.type === 'string' ? STEP_RESULT_REFERENCE.exec(value.node.text)?.[1] : undefined;
}

export class TaskResults {
  readonly #declared: readonly ResultDeclaration[];
  /**
   * For each step result, the Task result whose `value` refers to it. If two refer to the same one, Tekton fills only
   * the last.
   */
  readonly #taskResultNames: ReadonlyMap<string | undefined, string>;
  readonly #values = new Map<string, Value>();

  constructor(declared: readonly ResultDeclaration[]) {
    this.#declared = declared;
    this.#taskResultNames = new Map(declared.map((result) => [stepResultOf(result), result.name]));
  }

  /**
   * Call it after each step that ran, failed or not. A result whose file a later step removes keeps its last value. If
   * the files are too large, none of them is taken.
   */
  collect(step: StepIdentity, read: (path: string) => string | undefined, flags: FeatureFlags): SizeCheck {
    const files: ResultFile[] = [];
    const values: [string, Value][] = [];
    const take = (
      { name, type }: ResultDeclaration,
      of: ResultFile['of'],
      path: string,
      as: string | undefined,
    ): void => {
      const text = read(path);
      if (text === undefined) return;
      files.push({ name, text, of });
      if (as !== undefined) values.push([as, typedValue(text, type)]);
    };
    for (const result of this.#declared)
      if (result.value === undefined) take(result, 'task', `${RESULTS_PATH}/${result.name}`, result.name);
    for (const result of step.results) {
      const taskResultName = this.#taskResultNames.get(`steps.${step.name}.results.${result.name}`);
      take(result, 'step', stepPath(step.name, 'results', result.name), taskResultName);
    }
    const sizeCheck = checkResultSize(files, flags);
    if (sizeCheck.failure === undefined) for (const [name, value] of values) this.#values.set(name, value);
    return sizeCheck;
  }

  /**
   * Drops each value of the wrong type. That, or an object that lacks a key, fails the TaskRun with the message in
   * `invalid`.
   */
  validate(planned: readonly PlannedResult[]): { results: Params; invalid: string | undefined } {
    const messages: string[] = [];
    const results: [string, Value][] = [];
    for (const { name, type, keys, exemptKeys } of planned) {
      const value = this.#values.get(name);
      if (value === undefined) continue;
      if (typeOf(value) !== type) {
        messages.push(
          `the result ${quote(name)} is ${typeWithArticle(type)}, and what was written is not the JSON of one`,
        );
        continue;
      }
      const missingKeys = keys.filter(
        (key) => isObjectValue(value) && !Object.hasOwn(value, key) && !exemptKeys.includes(key),
      );
      if (missingKeys.length > 0) messages.push(`the result ${quote(name)} has no ${quotedList(missingKeys, 'or')}`);
      results.push([name, value]);
    }
    return { results: Object.fromEntries(results), invalid: messages[0] };
  }
}
