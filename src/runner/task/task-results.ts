/** Gathers a TaskRun's results step by step, as Tekton does. */
import type { PlannedResult } from '../../core/engine/plan.ts';
import type { Params } from '../../core/engine/state.ts';
import type { FeatureFlags } from '../../core/tekton/feature-flags.ts';
import type { ResultDeclaration } from '../../core/tekton/model.ts';
import { aValueOf, isObjectValue, typeOf, type Value } from '../../core/tekton/value.ts';
import { quote, quotedList } from '../../core/text/wording.ts';
import { RESULTS_PATH, stepPath } from '../pod/pod-layout.ts';
import type { StepIdentity } from '../pod/task-variables.ts';
import { judgeSize, type ResultFile, type SizeVerdict } from './result-limit.ts';
import { typedValue } from './result-values.ts';

const LIFTED = /^\$\((steps\.[\w-]+\.results\.[\w.-]+?)(?:\[\*\])?\)$/;

function liftedFrom({ value }: ResultDeclaration): string | undefined {
  return value?.type === 'string' ? LIFTED.exec(value.node.text)?.[1] : undefined;
}

export class TaskResults {
  readonly #declared: readonly ResultDeclaration[];
  /** The Task's result for each step result. Of two that lift the same one, Tekton fills only the last. */
  readonly #lifts: ReadonlyMap<string | undefined, string>;
  readonly #values = new Map<string, Value>();

  constructor(declared: readonly ResultDeclaration[]) {
    this.#declared = declared;
    this.#lifts = new Map(declared.map((result) => [liftedFrom(result), result.name]));
  }

  /**
   * For after each step that ran, failed or not. A file that a later step removes keeps its last value.
   * If the files are too large, none of them is taken.
   */
  collect(step: StepIdentity, read: (path: string) => string | undefined, flags: FeatureFlags): SizeVerdict {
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
      const lifted = this.#lifts.get(`steps.${step.name}.results.${result.name}`);
      take(result, 'step', stepPath(step.name, 'results', result.name), lifted);
    }
    const verdict = judgeSize(files, flags);
    if (verdict.fault === undefined) for (const [name, value] of values) this.#values.set(name, value);
    return verdict;
  }

  /** A value of the wrong type is dropped. That fails the TaskRun, as does an object that lacks a key. */
  close(planned: readonly PlannedResult[]): { results: Params; fault: string | undefined } {
    const faults: string[] = [];
    const results: [string, Value][] = [];
    for (const { name, type, keys, exemptKeys } of planned) {
      const value = this.#values.get(name);
      if (value === undefined) continue;
      if (typeOf(value) !== type) {
        faults.push(`the result ${quote(name)} is ${aValueOf(type)}, and what was written is not the JSON of one`);
        continue;
      }
      const lacking = keys.filter(
        (key) => isObjectValue(value) && !Object.hasOwn(value, key) && !exemptKeys.includes(key),
      );
      if (lacking.length > 0) faults.push(`the result ${quote(name)} has no ${quotedList(lacking, 'or')}`);
      results.push([name, value]);
    }
    return { results: Object.fromEntries(results), fault: faults[0] };
  }
}
