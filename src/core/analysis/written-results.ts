/** What a task's scripts show about each of its results: whether it is written, and with which values. */
import type { Plan, PlannedGuard, PlannedResult, PlannedTask } from '../engine/plan.ts';
import type { Catalog } from '../resolve/catalog.ts';
import { resultFacts } from '../shell/result-facts.ts';
import type { ResultFacts } from '../shell/script-facts.ts';
import { UNKNOWN_FACTS } from '../shell/summarize-paths.ts';
import { isPlainWord } from '../shell/text.ts';
import { plainEndingOf } from '../steps/glance/newlines.ts';
import { isPlainlyComputed } from '../steps/glance/plainly-computed.ts';
import { isPlainlyWritten } from '../steps/glance/plainly-written.ts';
import { writtenTogetherKey } from '../steps/glance/written-together.ts';
import { stepActionsOf } from '../steps/survey-task.ts';
import { type TaskFacts, taskFactsOf } from '../steps/task-facts.ts';
import type { ResourceRef, StepActionSpec, TaskSpec } from '../tekton/model.ts';
import { cached, memoize } from '../text/memoize.ts';

/**
 * `only` narrows the question to whether the result can go unwritten (`gaps`), to its constants and newlines (`text`),
 * or to its `newlines` alone. Where a glance shows none of those, the facts are given as unknown and the scripts are
 * not interpreted.
 */
export type FactsOf = (
  plan: Plan,
  task: PlannedTask,
  result: PlannedResult,
  only?: 'gaps' | 'text' | 'newlines',
) => ResultFacts;

/** What has been worked out about one Task's results, each by its declaration. */
interface KnownFacts {
  readonly facts: Map<object, ResultFacts>;
  /** The facts for a caller that fixes some params, by the result's name and those values. */
  readonly withConstants: Map<string, ResultFacts>;
  readonly isComputed: Map<object, boolean>;
  /** The `writtenTogetherKey` of each result that was found to have no gaps. */
  readonly gaplessKeys: Set<string | undefined>;
}

/** Kept with the Task's other facts, so that both are dropped when the Task or one of its StepActions changes. */
const knownFactsOf = memoize<TaskFacts, KnownFacts>(() => ({
  facts: new Map(),
  withConstants: new Map(),
  isComputed: new Map(),
  gaplessKeys: new Set(),
}));

/** A StepAction that was not found may write any result that is the Task's own, so no path through it shows a gap. */
function mayBeWrittenUnseen({ steps, results }: TaskSpec, result: string, actions: TaskFacts['actions']): boolean {
  const runsUnknownAction = steps.some(({ ref, when }, at) => ref && actions[at] === undefined && when.length === 0);
  return runsUnknownAction && results.find(({ name }) => name === result)?.value === undefined;
}

/** A text that a guard compares with one value is that value whenever the task runs. */
function afterGuards(text: string, guards: readonly PlannedGuard[]): string {
  const only = guards.flatMap((guard) =>
    guard.kind === 'in' && guard.input.text === text && guard.values.length === 1 ? guard.values : [],
  );
  return only[0]?.text ?? text;
}

/** The params that have the same plain value in every run of this task: passed as text, or left at a default. */
function constantParams(plan: Plan, { takes, params, matrix, guards }: PlannedTask): [name: string, value: string][] {
  const inMatrix = [...(matrix?.axes ?? []), ...(matrix?.include.flat() ?? [])];
  return takes.flatMap(({ name, default: fallback }): [string, string][] => {
    const passed = params.find((each) => each.name === name)?.value;
    // An embedded Task also gets the pipeline's param of the same name.
    const mayVary = [...inMatrix, ...(passed === undefined ? plan.params : [])].some((each) => each.name === name);
    const value =
      passed === undefined ? fallback : passed.type === 'string' && afterGuards(passed.template.text, guards);
    return !mayVary && typeof value === 'string' && (value === '' || isPlainWord(value)) ? [[name, value]] : [];
  });
}

/** Reads each script's result once, however many pipelines call its Task. */
export function scriptFacts(catalog: Catalog): FactsOf {
  return (plan, task, { name, place: declaration }, only) => {
    const { definition, definedIn } = task;
    if (definition === undefined || declaration === undefined) return UNKNOWN_FACTS;
    if (only === 'gaps' && isPlainlyWritten(definition, name)) return UNKNOWN_FACTS;
    const owner = definedIn ?? plan.owner;
    const findAction = (ref: ResourceRef): StepActionSpec | undefined =>
      catalog.find('StepAction', ref, owner).found?.spec;
    const taskFacts = taskFactsOf(definition, stepActionsOf(definition, catalog, owner));
    if (only === 'gaps' && mayBeWrittenUnseen(definition, name, taskFacts.actions)) return UNKNOWN_FACTS;
    const ending = only === 'newlines' ? plainEndingOf(taskFacts.outline, name) : undefined;
    if (ending === 'bare') return UNKNOWN_FACTS;
    const known = knownFactsOf(taskFacts);
    const isAboutText = only === 'text' || only === 'newlines';
    if (isAboutText && cached(known.isComputed, declaration, () => isPlainlyComputed(definition, name)))
      return UNKNOWN_FACTS;
    const key = only === 'gaps' ? writtenTogetherKey(definition, name) : undefined;
    if (known.gaplessKeys.has(key)) return UNKNOWN_FACTS;
    const forThisCaller = (): ResultFacts | undefined => {
      const constants = constantParams(plan, task);
      if (constants.length === 0) return undefined;
      return cached(known.withConstants, JSON.stringify([name, constants]), () =>
        resultFacts(definition, name, findAction, new Map(constants)),
      );
    };
    if (ending === 'echoed' && forThisCaller()?.newlines.length === 0) return UNKNOWN_FACTS;
    const facts = cached(known.facts, declaration, () => resultFacts(definition, name, findAction));
    const hasGaps = facts.written === 'sometimes' || facts.written === 'never';
    if (key !== undefined && !hasGaps) known.gaplessKeys.add(key);
    // Only a script that shows something wrong is read again, to see whether this caller can meet it.
    const showsFault = hasGaps || (only !== 'gaps' && facts.newlines.length > 0);
    return (showsFault ? forThisCaller() : undefined) ?? facts;
  };
}

/** Whether the pipeline itself shows that a result may go unwritten: it is optional or has a default of its Task's. */
export function isDeclaredOmissible(result: PlannedResult): boolean {
  return result.optional || result.defaults.some(({ level }) => level === 'task');
}
