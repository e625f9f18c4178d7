/** The variables of a Task: its results, workspaces, steps and context. */
import { declaredShape } from '../../engine/value-types.ts';
import type { Catalog } from '../../resolve/catalog.ts';
import type { ResultDeclaration, Step } from '../../tekton/model.ts';
import { BINDS_WORKSPACE } from '../../tekton/reference-fields.ts';
import { closest, suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { isTemplated } from '../../yaml/templates.ts';
import { type CallSite, stepsOf } from './call-sites.ts';
import { namesOf } from './names.ts';
import { boundByCaller, workspacesAround } from './pipeline-workspaces.ts';
import { pathOf, type ReferenceProblem, type ReferenceUse, selectorProblem } from './reference-use.ts';

export const TASK_CONTEXT = ['taskRun.name', 'taskRun.namespace', 'taskRun.uid', 'task.name', 'task.retry-count'];
export const WORKSPACE_FIELDS = ['path', 'bound', 'claim', 'volume'];

const RESULT_PATH = /^(step\.)?results(?:\.(.+)|\[['"](.+)['"]\])\.path$/;
const EXIT_CODE = /^steps\.(.+)\.exitCode\.path$/;
const STEP_RESULT = /^steps\.([\w-]+)\.results\.([\w-]+)(?:\[(\d+|\*)\]|\.([\w-]+))?$/;
const ALWAYS_THERE = /^(?:(?:credentials|artifacts|step\.artifacts)\.path$|steps\.[\w-]+\.(?:in|out)puts\b)/;

export function isTaskVariable(path: string): boolean {
  return [RESULT_PATH, EXIT_CODE, STEP_RESULT, ALWAYS_THERE].some((pattern) => pattern.test(path));
}

/** The workspaces that the Task declares, and for an embedded one those that it is given. */
export function workspacesIn(site: CallSite): string[] {
  const { body, task, resource } = site;
  const declared = body !== undefined && 'workspaces' in body ? namesOf(body.workspaces) : [];
  const isEmbedded = task ? task.source.taskSpec !== undefined : resource.kind === 'TaskRun';
  return isEmbedded
    ? [...new Set([...declared, ...namesOf(task?.source.workspaces ?? []), ...workspacesAround(site)])]
    : declared;
}

function lacking(owner: string, noun: string, name: string, known: readonly string[]): ReferenceProblem | undefined {
  if (known.includes(name) || known.some(isTemplated)) return undefined;
  return { cause: `${owner} has no ${noun} ${quote(name)}`, help: suggestion(name, known) };
}

export function taskWorkspaceProblem(
  { field }: ReferenceUse,
  inTask: CallSite,
  name: string,
): ReferenceProblem | undefined {
  const problem = inTask.hasUnknownCaller ? undefined : lacking('the Task', 'workspace', name, workspacesIn(inTask));
  const isBinding = inTask.task?.source.taskSpec !== undefined && BINDS_WORKSPACE.test(field.path);
  if (problem === undefined || !isBinding) return problem;
  // A Pipeline's run may bind a workspace that the Pipeline does not declare.
  const fails = boundByCaller(inTask) !== undefined;
  const cause = `its steps use the workspace ${quote(name)}, which ${fails ? 'nothing binds' : 'the Pipeline does not declare'}`;
  return { ...problem, kind: 'unbound-workspace', cause, fails };
}

/** Undefined for a step whose StepAction is unknown. */
function resultsOfStep(step: Step, { resource }: CallSite, catalog: Catalog): readonly ResultDeclaration[] | undefined {
  return step.ref ? catalog.find('StepAction', step.ref, resource).found?.spec.results : step.results;
}

function stepResultProblem(
  use: ReferenceUse,
  inTask: CallSite,
  match: RegExpExecArray,
  catalog: Catalog,
): ReferenceProblem | undefined {
  const [, stepName = '', name = '', index, key] = match;
  const steps = stepsOf(inTask);
  const position = steps.findIndex((step) => step.name === stepName);
  const step = steps[position];
  if (step === undefined) return lacking('the Task', 'step', stepName, namesOf(steps).filter(Boolean));
  const reader = steps.findIndex(({ node }) => node === use.field.entry);
  if (reader !== -1 && reader <= position)
    return {
      cause: `the step ${quote(stepName)} has not ended by then`,
      related: [{ place: step.nameNode, label: 'steps run in order' }],
    };
  if (use.field.path.startsWith('sidecars.')) return { cause: "a step's result is not replaced in a sidecar" };
  const results = resultsOfStep(step, inTask, catalog);
  const result = results?.find((each) => each.name === name);
  if (result === undefined) return results && lacking(`the step ${quote(stepName)}`, 'result', name, namesOf(results));
  // A StepAction takes a whole array or object, and so does a Task's result.
  if (index === undefined && key === undefined) return undefined;
  return index === '*'
    ? undefined
    : selectorProblem(use, declaredShape(result), { key, index: index === undefined ? undefined : Number(index) });
}

function exitCodeProblem(inTask: CallSite, name: string): ReferenceProblem | undefined {
  const names = stepsOf(inTask).map((step, index) => `step-${step.name || `unnamed-${index}`}`);
  if (names.includes(name) || names.some((each) => each.includes('$(') || isTemplated(each))) return undefined;
  const meant = names.includes(`step-${name}`) ? `step-${name}` : closest(name, names);
  return {
    cause: `no step's container is named ${quote(name)}`,
    help:
      meant === undefined ? 'write "step-" and the name of the step' : `did you mean $(steps.${meant}.exitCode.path)?`,
  };
}

/** Checks a path for which `isTaskVariable` holds, against the Task that the text ends up in. */
export function taskVariableProblem(
  use: ReferenceUse,
  inTask: CallSite,
  catalog: Catalog,
): ReferenceProblem | undefined {
  const { body } = inTask;
  // A StepAction becomes a step of some Task, whose variables it may use.
  if (body === undefined || !('steps' in body)) return undefined;
  const path = pathOf(use.reference);
  const [, ofStep, dotted, bracketed] = RESULT_PATH.exec(path) ?? [];
  const result = dotted ?? bracketed;
  if (result !== undefined && ofStep === undefined) return lacking('the Task', 'result', result, namesOf(body.results));
  if (result !== undefined) {
    const step = body.steps.find(({ node }) => node === use.field.entry);
    const results = step && resultsOfStep(step, inTask, catalog);
    const problem = results && lacking('the step', 'result', result, namesOf(results));
    const isOfTask = body.results.some(({ name }) => name === result);
    return problem && isOfTask ? { ...problem, help: `the Task's result is $(results.${result}.path)` } : problem;
  }
  const stepResult = STEP_RESULT.exec(path);
  if (stepResult !== null) return stepResultProblem(use, inTask, stepResult, catalog);
  const container = EXIT_CODE.exec(path)?.[1];
  return container === undefined ? undefined : exitCodeProblem(inTask, container);
}
