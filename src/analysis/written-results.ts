/** What the analysis takes a task to do with a result. */
import type { Plan, PlannedResult, PlannedTask } from '../engine/plan.ts';
import type { Catalog } from '../tekton/catalog.ts';
import type { ResultFacts } from './script-facts.ts';
import { isPlainlyWritten } from './scripts/plainly-written.ts';
import { resultFacts } from './scripts/result-facts.ts';

/** With `gaps`, only whether it can go unwritten is asked, and a result that plainly cannot may be given as unknown. */
export type FactsOf = (plan: Plan, task: PlannedTask, result: PlannedResult, only?: 'gaps') => ResultFacts;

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
  return (plan, { definition, definedIn }, result, only) => {
    const declaration = result.place;
    if (definition === undefined || declaration === undefined) return NO_FACTS;
    if (only === 'gaps' && isPlainlyWritten(definition, result.name)) return NO_FACTS;
    let facts = known.get(declaration);
    if (facts === undefined) {
      facts = resultFacts(
        definition,
        result.name,
        (ref) => catalog.find('StepAction', ref, definedIn ?? plan.owner).found?.spec,
      );
      known.set(declaration, facts);
    }
    return facts;
  };
}

/** Whether the pipeline itself shows that a result may go unwritten: it is optional or has a default of its Task's. */
export function isDeclaredOmissible(result: PlannedResult): boolean {
  return result.optional || result.defaults.some(({ level }) => level === 'task');
}
