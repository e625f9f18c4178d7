/** What a task's scripts show about each of its results: whether it is written, and with which values. */
import type { Plan, PlannedResult, PlannedTask } from '../engine/plan.ts';
import type { Catalog } from '../resolve/catalog.ts';
import { isPlainlyComputed } from '../shell/plainly-computed.ts';
import { isPlainlyWritten } from '../shell/plainly-written.ts';
import { resultFacts } from '../shell/result-facts.ts';
import type { ResultFacts } from '../shell/script-facts.ts';
import { writtenTogetherKey } from '../shell/written-together.ts';
import type { TaskSpec } from '../tekton/model.ts';
import { cached, memoize } from '../text/memoize.ts';

/**
 * `only` narrows the question to whether the result can go unwritten (`gaps`), or to its constants and newlines
 * (`text`). Where a quick look shows none of those, the facts are given as unknown and the scripts are not interpreted.
 */
export type FactsOf = (plan: Plan, task: PlannedTask, result: PlannedResult, only?: 'gaps' | 'text') => ResultFacts;

export const NO_FACTS: ResultFacts = {
  written: 'unknown',
  gaps: [],
  values: undefined,
  newlines: [],
  alwaysEndsInNewline: false,
};

/** What has been worked out about one Task's results, each by its declaration. */
interface KnownFacts {
  readonly facts: Map<object, ResultFacts>;
  readonly isComputed: Map<object, boolean>;
  /** The `writtenTogetherKey` of each result that was found to have no gaps. */
  readonly gaplessKeys: Set<string | undefined>;
}

const nothingKnown = (): KnownFacts => ({ facts: new Map(), isComputed: new Map(), gaplessKeys: new Set() });

/** A Task with no StepActions is all in one file, so its facts hold for as long as that file is unchanged. */
const ofSelfContained = memoize((definition: TaskSpec) =>
  definition.steps.every(({ ref }) => ref === undefined) ? nothingKnown() : undefined,
);

/** Reads each script's result once, however many pipelines call its Task. */
export function scriptFacts(catalog: Catalog): FactsOf {
  const withStepActions = memoize<TaskSpec, KnownFacts>(nothingKnown);
  return (plan, { definition, definedIn }, { name, place: declaration }, only) => {
    if (definition === undefined || declaration === undefined) return NO_FACTS;
    if (only === 'gaps' && isPlainlyWritten(definition, name)) return NO_FACTS;
    const known = ofSelfContained(definition) ?? withStepActions(definition);
    if (only === 'text' && cached(known.isComputed, declaration, () => isPlainlyComputed(definition, name)))
      return NO_FACTS;
    const key = only === 'gaps' ? writtenTogetherKey(definition, name) : undefined;
    if (known.gaplessKeys.has(key)) return NO_FACTS;
    const facts = cached(known.facts, declaration, () =>
      resultFacts(definition, name, (ref) => catalog.find('StepAction', ref, definedIn ?? plan.owner).found?.spec),
    );
    if (key !== undefined && facts.written !== 'sometimes' && facts.written !== 'never') known.gaplessKeys.add(key);
    return facts;
  };
}

/** Whether the pipeline itself shows that a result may go unwritten: it is optional or has a default of its Task's. */
export function isDeclaredOmissible(result: PlannedResult): boolean {
  return result.optional || result.defaults.some(({ level }) => level === 'task');
}
