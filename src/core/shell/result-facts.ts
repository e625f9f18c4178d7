/** The entry point: what a Task's steps do with one of its results. README.md here says how the parts fit. */
import type { ResourceRef, ResultDeclaration, StepActionSpec, TaskSpec } from '../tekton/model.ts';
import { templateOf } from '../tekton/template.ts';
import { memoize } from '../text/memoize.ts';
import { type ScalarNode, scalarsIn } from '../yaml/nodes.ts';
import type { Pass } from './context.ts';
import { shellLaunchOf } from './launch.ts';
import { MAX_COMMANDS, OverBudgetError } from './limits.ts';
import { leadsToResult, stepResultPath, taskResultPath } from './result-path.ts';
import { runStep } from './run-step.ts';
import type { ResultFacts } from './script-facts.ts';
import { afterPossibleUnseenWrite, isLost, START, type State } from './state.ts';
import { resultPathOf, StepView } from './step-view.ts';
import { hasGap, summarizePaths, UNKNOWN_FACTS } from './summarize-paths.ts';
import { Symbols } from './symbols.ts';
import { endingOf, isConstant } from './text.ts';

const STEP_RESULT_REFERENCE = /^\$\(steps\.([\w-]+)\.results\.([\w.-]+)\)$/;

/** The result paths that a text refers to, and the text itself, which may spell one out. */
const resultPathsIn = memoize((scalar: ScalarNode): readonly string[] => {
  const { text } = scalar;
  if (!text.includes('results') && !text.includes('/tekton')) return [];
  // A name that is put together, or a folder taken from another result's path, could be that of any result.
  if (/results[.[]["']?[\w.-]*\$\(|dirname.{0,5}\$\((?:step\.)?results[.[]/.test(text)) return ['/tekton'];
  return [text, ...templateOf(scalar).references.flatMap((reference) => resultPathOf(reference.text, 'any') ?? [])];
});

function anyLeadsToResult(scalars: readonly ScalarNode[], resultPath: string): boolean {
  return scalars.some((scalar) => resultPathsIn(scalar).some((text) => leadsToResult(text, resultPath)));
}

type Subject = Pick<Pass, 'resultPath' | 'symbols' | 'namingSteps'>;

function newPass({ resultPath, symbols, namingSteps }: Subject, isQuick: boolean): Pass {
  return {
    resultPath,
    symbols,
    namingSteps,
    isQuick,
    commandsLeft: MAX_COMMANDS,
    repeatedCommands: 0,
    writtenFiles: new Set(),
    neededNewlines: new Set(),
    isReadBack: false,
    isFileTested: false,
    printsBlankLine: false,
  };
}

/**
 * Whether the quick pass may be wrong about this path. Skipping statements can invent a path without the result, hide
 * another use of an `echo`, or make it seem that a constant could be overwritten.
 */
function needsFullPass({ file }: State): boolean {
  return (
    file.presence === 'absent' ||
    (file.content.echo !== undefined && endingOf(file.content.text) !== '') ||
    (file.mayHaveUnseenWrite && isConstant(file.content.text))
  );
}

function follow(views: readonly StepView[], resultPath: string, symbols: Symbols, hasSidecars: boolean): ResultFacts {
  // At first only the steps that name the result are run. The others are parsed only if the answer depends on them.
  const isUnrelated = views.map((view) => view.container !== undefined && !anyLeadsToResult(view.nodes, resultPath));
  const namingSteps = views.filter((_, at) => !isUnrelated[at]).map(({ step }) => step.name);
  const subject = { resultPath, symbols, namingSteps };
  const endsOf = (pass: Pass, withUnrelatedSteps: boolean): State[] =>
    views.reduce(
      (states, view, at) => {
        if (isUnrelated[at] && !withUnrelatedSteps) return states;
        const after = runStep(view, at, states, pass);
        return isUnrelated[at] && after.some(isLost) && !states.some(isLost)
          ? states.map(afterPossibleUnseenWrite)
          : after;
      },
      [START],
    );
  let pass = newPass(subject, true);
  let ends = endsOf(pass, false);
  if (ends.some(needsFullPass)) ends = endsOf((pass = newPass(subject, false)), false);
  // Another step may rule a gap out, for example by failing on the param value that leads to it.
  if (isUnrelated.includes(true) && hasGap(ends)) ends = endsOf((pass = newPass(subject, false)), true);
  return summarizePaths(ends, pass, (fromStep) => {
    const unrelatedSteps = views.filter((_, at) => at >= fromStep && isUnrelated[at]);
    if (hasSidecars || !unrelatedSteps.every(shellLaunchOf)) return false;
    return unrelatedSteps.every((view) =>
      runStep(view, views.indexOf(view), [START], newPass(subject, false)).every(
        ({ file }) => file.presence === 'absent' && !file.mayHaveUnseenWrite,
      ),
    );
  });
}

function factsOf(
  task: TaskSpec,
  result: ResultDeclaration,
  findStepAction: (ref: ResourceRef) => StepActionSpec | undefined,
  constants: ReadonlyMap<string, string>,
): ResultFacts {
  const symbols = new Symbols();
  const actions = task.steps.map(({ ref }) => ref && findStepAction(ref));
  const views = task.steps.map((step, at) => new StepView(step, actions[at], task, symbols, constants));
  const ownPath = taskResultPath(result.name);
  // Tekton fills in params first, so a default can carry the path into a step.
  const elsewhere = [
    ...task.sidecars.map(({ node }) => node),
    ...task.params.map((param) => param.default?.node),
  ].flatMap((node) => scalarsIn(node));
  if (views.length === 0 || anyLeadsToResult(elsewhere, ownPath)) return UNKNOWN_FACTS;
  if (result.value === undefined) {
    const facts = follow(views, ownPath, symbols, task.sidecars.length > 0);
    // Other Tasks may give this StepAction a path that is not a result's, so its script gets no fix.
    const isShared = actions.some(
      (action) => action !== undefined && !anyLeadsToResult(scalarsIn(action.node), ownPath),
    );
    return isShared ? { ...facts, newlines: facts.newlines.map(({ place }) => ({ place, fix: undefined })) } : facts;
  }
  const [, stepName = '', name = ''] =
    STEP_RESULT_REFERENCE.exec(result.value.type === 'string' ? result.value.node.text : '') ?? [];
  const at = task.steps.findIndex((step) => step.name === stepName);
  const view = views[at];
  const isDeclared = (actions[at] ?? view?.step)?.results.some((each) => each.name === name);
  const resultPath = stepResultPath(stepName, name);
  if (
    !view ||
    !isDeclared ||
    anyLeadsToResult(elsewhere, resultPath) ||
    views.some((each) => anyLeadsToResult(each.nodes, ownPath))
  )
    return UNKNOWN_FACTS;
  return follow([view], resultPath, symbols, false);
}

/** Never throws: whatever cannot be followed is `unknown`. `constants` are the params whose values the caller fixes. */
export function resultFacts(
  task: TaskSpec,
  result: string,
  findStepAction: (ref: ResourceRef) => StepActionSpec | undefined,
  constants: ReadonlyMap<string, string> = new Map(),
): ResultFacts {
  const declared = task.results.find(({ name }) => name === result);
  if (declared === undefined) return UNKNOWN_FACTS;
  try {
    const facts = factsOf(task, declared, findStepAction, constants);
    // An array or an object is read as JSON, so its text and white space are not what a reader gets.
    return declared.type === 'string' ? facts : { ...UNKNOWN_FACTS, written: facts.written, gaps: facts.gaps };
  } catch (error) {
    // Deep nesting overflows the stack.
    if (error instanceof OverBudgetError || error instanceof RangeError) return UNKNOWN_FACTS;
    throw error;
  }
}
