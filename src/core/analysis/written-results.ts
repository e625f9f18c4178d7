/** What the analysis takes a task to do with a result. */
import type { Plan, PlannedResult, PlannedTask } from '../engine/plan.ts';
import { memoize } from '../text/memoize.ts';
import type { Catalog } from '../resolve/catalog.ts';
import type { TaskSpec } from '../tekton/model.ts';
import type { ResultFacts } from '../shell/script-facts.ts';
import { isPlainlyComputed } from '../shell/plainly-computed.ts';
import { isPlainlyWritten } from '../shell/plainly-written.ts';
import { resultFacts } from '../shell/result-facts.ts';
import { writingKey } from '../shell/written-together.ts';

/**
 * `only` narrows the question to whether it can go unwritten, or to its constants and newlines. A result that plainly
 * has none of those is then given as unknown, without its scripts being followed.
 */
export type FactsOf = (plan: Plan, task: PlannedTask, result: PlannedResult, only?: 'gaps' | 'text') => ResultFacts;

export const NO_FACTS: ResultFacts = {
  written: 'unknown',
  gaps: [],
  values: undefined,
  newlines: [],
  alwaysEndsInNewline: false,
};

/** Reads each script's result once, however many pipelines call its Task. */
export function scriptFacts(catalog: Catalog): FactsOf {
  const known = new Map<object, ResultFacts>();
  const computed = new Map<object, boolean>();
  const gaplessKeysOf = memoize<TaskSpec, Set<string | undefined>>(() => new Set());
  return (plan, { definition, definedIn }, { name, place: declaration }, only) => {
    if (definition === undefined || declaration === undefined) return NO_FACTS;
    if (only === 'gaps' && isPlainlyWritten(definition, name)) return NO_FACTS;
    if (only === 'text') {
      if (!computed.has(declaration)) computed.set(declaration, isPlainlyComputed(definition, name));
      if (computed.get(declaration) === true) return NO_FACTS;
    }
    const key = only === 'gaps' ? writingKey(definition, name) : undefined;
    if (gaplessKeysOf(definition).has(key)) return NO_FACTS;
    const facts =
      known.get(declaration) ??
      resultFacts(definition, name, (ref) => catalog.find('StepAction', ref, definedIn ?? plan.owner).found?.spec);
    known.set(declaration, facts);
    if (key !== undefined && facts.written !== 'sometimes' && facts.written !== 'never')
      gaplessKeysOf(definition).add(key);
    return facts;
  };
}

/** Whether the pipeline itself shows that a result may go unwritten: it is optional or has a default of its Task's. */
export function isDeclaredOmissible(result: PlannedResult): boolean {
  return result.optional || result.defaults.some(({ level }) => level === 'task');
}
