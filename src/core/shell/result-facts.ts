/** What a Task's steps do with one of its results. See docs/scripts.md. */
import type { ResourceRef, ResultDeclaration, StepActionSpec, TaskSpec } from '../tekton/model.ts';
import { templateOf } from '../tekton/template.ts';
import { memoize } from '../text/memoize.ts';
import { type ScalarNode, scalarsIn } from '../yaml/nodes.ts';
import type { Inquiry } from './context.ts';
import { shellLaunchOf } from './launch.ts';
import { MAX_COMMANDS, OverBudget } from './limits.ts';
import { reaches, stepResultPath, taskResultPath } from './result-path.ts';
import { runStep } from './run-step.ts';
import type { ResultFacts } from './script-facts.ts';
import { exposed, isLost, START, type State } from './state.ts';
import { pathOf, StepView } from './step-view.ts';
import { Symbols } from './symbols.ts';
import { endingOf, isConstant } from './text.ts';
import { hasGap, UNKNOWN, verdictOf } from './verdict.ts';

const LIFTED = /^\$\(steps\.([\w-]+)\.results\.([\w.-]+)\)$/;

/** The paths of results that a text names, and the text itself if it could name one in another way. */
const pathsIn = memoize((scalar: ScalarNode): readonly string[] => {
  const { text } = scalar;
  if (!text.includes('results') && !text.includes('/tekton')) return [];
  // A name that is put together, or a folder taken from another result's path, could be that of any result.
  if (/results[.[]["']?[\w.-]*\$\(|dirname.{0,5}\$\((?:step\.)?results[.[]/.test(text)) return ['/tekton'];
  return [text, ...templateOf(scalar).references.flatMap((reference) => pathOf(reference.text, 'any') ?? [])];
});

function mentions(scalars: readonly ScalarNode[], path: string): boolean {
  return scalars.some((scalar) => pathsIn(scalar).some((text) => reaches(text, path)));
}

function newInquiry(path: string, symbols: Symbols, isSkimming: boolean): Inquiry {
  return {
    path,
    symbols,
    isSkimming,
    commandsLeft: MAX_COMMANDS,
    repeatedCommands: 0,
    writtenFiles: new Set(),
    neededNewlines: new Set(),
    isReadBack: false,
    isProbed: false,
  };
}

/** Skimming may have made up a path without it, hidden another use of an `echo`, or made a constant look unsafe. */
function needsCloserLook({ file }: State): boolean {
  return (
    file.presence === 'absent' ||
    (file.content.echo !== undefined && endingOf(file.content.text) !== '') ||
    (file.exposed && isConstant(file.content.text))
  );
}

function follow(views: readonly StepView[], path: string, symbols: Symbols, canTouchUnseen: boolean): ResultFacts {
  // Only the steps that name the result are followed. The others are parsed only if a verdict hangs on them.
  const isBystander = views.map((view) => view.container !== undefined && !mentions(view.nodes, path));
  const endsOf = (inquiry: Inquiry, withBystanders: boolean): State[] =>
    views.reduce(
      (states, view, at) => {
        if (isBystander[at] && !withBystanders) return states;
        const after = runStep(view, at, states, inquiry);
        return isBystander[at] && after.some(isLost) && !states.some(isLost) ? states.map(exposed) : after;
      },
      [START],
    );
  let inquiry = newInquiry(path, symbols, true);
  let ends = endsOf(inquiry, false);
  if (ends.some(needsCloserLook)) ends = endsOf((inquiry = newInquiry(path, symbols, false)), false);
  // Another step may rule a gap out, as by failing on the param that leads to it.
  if (isBystander.includes(true) && hasGap(ends)) ends = endsOf((inquiry = newInquiry(path, symbols, false)), true);
  return verdictOf(ends, inquiry, (since) => {
    const bystanders = views.filter((_, at) => at >= since && isBystander[at]);
    if (canTouchUnseen || !bystanders.every(shellLaunchOf)) return false;
    return bystanders.every((view) =>
      runStep(view, views.indexOf(view), [START], newInquiry(path, symbols, false)).every(
        ({ file }) => file.presence === 'absent' && !file.exposed,
      ),
    );
  });
}

function factsOf(
  task: TaskSpec,
  result: ResultDeclaration,
  findStepAction: (ref: ResourceRef) => StepActionSpec | undefined,
): ResultFacts {
  const symbols = new Symbols();
  const actions = task.steps.map(({ ref }) => ref && findStepAction(ref));
  const views = task.steps.map((step, at) => new StepView(step, actions[at], task, symbols));
  const ownPath = taskResultPath(result.name);
  // Tekton fills in params first, so a default can carry the path into a step.
  const elsewhere = [
    ...task.sidecars.map(({ node }) => node),
    ...task.params.map((param) => param.default?.node),
  ].flatMap((node) => scalarsIn(node));
  if (views.length === 0 || mentions(elsewhere, ownPath)) return UNKNOWN;
  if (result.value === undefined) {
    const facts = follow(views, ownPath, symbols, task.sidecars.length > 0);
    // Other Tasks may give a StepAction a path that is no result's.
    const isShared = actions.some((action) => action !== undefined && !mentions(scalarsIn(action.node), ownPath));
    return isShared ? { ...facts, newlines: facts.newlines.map(({ place }) => ({ place, fix: undefined })) } : facts;
  }
  const [, stepName = '', name = ''] = LIFTED.exec(result.value.type === 'string' ? result.value.node.text : '') ?? [];
  const at = task.steps.findIndex((step) => step.name === stepName);
  const view = views[at];
  const isDeclared = (actions[at] ?? view?.step)?.results.some((each) => each.name === name);
  const path = stepResultPath(stepName, name);
  if (!view || !isDeclared || mentions(elsewhere, path) || views.some((each) => mentions(each.nodes, ownPath)))
    return UNKNOWN;
  return follow([view], path, symbols, false);
}

/** Never throws: whatever cannot be followed is `unknown`. */
export function resultFacts(
  task: TaskSpec,
  result: string,
  findStepAction: (ref: ResourceRef) => StepActionSpec | undefined,
): ResultFacts {
  const declared = task.results.find(({ name }) => name === result);
  if (declared === undefined) return UNKNOWN;
  try {
    const facts = factsOf(task, declared, findStepAction);
    // An array or an object is read as JSON, so its text and white space are not what a reader gets.
    return declared.type === 'string' ? facts : { ...UNKNOWN, written: facts.written, gaps: facts.gaps };
  } catch (error) {
    // Deep nesting overflows the stack.
    if (error instanceof OverBudget || error instanceof RangeError) return UNKNOWN;
    throw error;
  }
}
