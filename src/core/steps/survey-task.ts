/** Surveys the steps of a Task, with its params and workspaces filled in as one caller gives them. */
import { basename, normalize } from '../files/paths.ts';
import type { Catalog } from '../resolve/catalog.ts';
import { shellLaunchOf } from '../shell/launch.ts';
import { OverBudgetError, UnfollowableError } from '../shell/limits.ts';
import { siteOfScalar } from '../shell/state.ts';
import { StepView } from '../shell/step-view.ts';
import type { Symbols } from '../shell/symbols.ts';
import { UNTRACKED } from '../shell/text.ts';
import type { Resource, Step, StepActionSpec, TaskSpec } from '../tekton/model.ts';
import { type Reference, targetInsideTask } from '../tekton/references.ts';
import { mapsField, scalarField, type ScalarNode, textField } from '../yaml/nodes.ts';
import { filesOpenedBy, otherNamesIn, pythonScriptOf } from './python-files.ts';
import { pathFrom } from './seen-command.ts';
import { surveyScript } from './survey-script.ts';
import { type Around, Survey } from './survey.ts';

export interface TaskToSurvey {
  readonly spec: TaskSpec;
  /** The StepAction of each step that has one. */
  readonly actions: readonly (StepActionSpec | undefined)[];
  readonly symbols: Symbols;
  /** The text for one of the Task's params, or for a variable of the pipeline around it. */
  valueOf(reference: Reference): string;
}

export function stepActionsOf({ steps }: TaskSpec, catalog: Catalog, owner: Resource): TaskToSurvey['actions'] {
  return steps.map(({ ref }) => ref && catalog.find('StepAction', ref, owner).found?.spec);
}

/** A step whose workspaces have their real paths, so that a path which a script spells out can be told too. */
export class SurveyedStep extends StepView {
  readonly #task: TaskToSurvey;

  constructor(step: Step, action: StepActionSpec | undefined, task: TaskToSurvey) {
    super(step, action, task.spec, task.symbols, new Map());
    this.#task = task;
  }

  mountPathOf(workspace: string): string {
    const own = mapsField(this.step.node, 'workspaces').find((each) => textField(each, 'name') === workspace);
    const declared = this.#task.spec.workspaces.find(({ name }) => name === workspace)?.node;
    const written = scalarField(own, 'mountPath') ?? scalarField(declared, 'mountPath');
    // A path that refers to a workspace could refer to itself.
    if (written?.text.includes('$(workspaces.') === true) return UNTRACKED;
    return written?.text ? normalize(this.fillInTask(written)) : `/workspace/${workspace}`;
  }

  override valueOf(reference: Reference, isInAction = this.step.ref !== undefined): string {
    const target = targetInsideTask(reference);
    if (target.kind === 'workspace' && target.field === 'path') return this.mountPathOf(target.name);
    const isOwn = target.kind === 'other' || target.kind === 'workspace' || (isInAction && target.kind === 'param');
    return isOwn ? super.valueOf(reference, isInAction) : this.#task.valueOf(reference);
  }
}

export interface TaskSurvey {
  readonly survey: Survey;
  /** Each step, with the range of the survey's commands that are its own. */
  readonly steps: readonly { readonly view: SurveyedStep; readonly start: number; readonly end: number }[];
}

/** Stands as the name of a program of which nothing is known. */
const PYTHON_SCRIPT = 'a Python script';

/** With no `command`, an image's entrypoint is taken to be the program that the image is named for. */
function commandLineOf(view: SurveyedStep, survey: Survey): string[] {
  const { container, command, args } = view;
  if (container === undefined || container.script?.text) return [UNTRACKED];
  const entrypoint =
    command.length > 0
      ? []
      : [basename(container.image ? view.fill(container.image) : UNTRACKED).replace(/[:@].*/s, '')];
  return [...entrypoint, ...survey.argumentsOf(view, [...command, ...args])];
}

/** The script counts as one program that is given its strings, and each file that it opens as a redirection. */
function surveyPython(script: ScalarNode, view: SurveyedStep, survey: Survey, whole: Around): void {
  const folder = script.text.includes('chdir(') ? UNTRACKED : survey.folderOf(view);
  survey.add([PYTHON_SCRIPT, ...otherNamesIn(script)], whole, folder, siteOfScalar(script));
  for (const { path, isWritten, isNeeded, site } of filesOpenedBy(script, view)) {
    const file = pathFrom(folder, path);
    const files = isWritten ? { outputFiles: [file] } : { inputFile: file };
    survey.add(
      [],
      { input: '', isLogged: false, mustSucceed: whole.mustSucceed && isNeeded, ...files },
      folder,
      site,
      UNTRACKED,
    );
  }
}

function surveyStep(view: SurveyedStep, survey: Survey): void {
  const folder = survey.folderOf(view);
  const outputPath = view.streamPath('stdoutConfig');
  const around = { input: '', isLogged: !outputPath, mustSucceed: view.step.onError?.text !== 'continue' };
  const site = siteOfScalar(view.args.at(-1) ?? view.command.at(-1) ?? view.step.nameNode);
  const whole = { ...around, outputFiles: outputPath ? [pathFrom(folder, outputPath)] : [] };
  const python = view.container && pythonScriptOf(view.container);
  if (python !== undefined) return surveyPython(python, view, survey, whole);
  const launch = shellLaunchOf(view);
  if (launch === undefined) return void survey.add(commandLineOf(view, survey), whole, folder, site);
  try {
    survey.add([], whole, folder, site, surveyScript(view, launch, survey, around));
  } catch (error) {
    // Deep nesting overflows the stack.
    if (!(error instanceof UnfollowableError || error instanceof OverBudgetError || error instanceof RangeError))
      throw error;
    survey.add([UNTRACKED], whole, folder, site);
  }
}

export function stepsToSurvey(task: TaskToSurvey): SurveyedStep[] {
  return task.spec.steps.map((step, at) => new SurveyedStep(step, task.actions[at], task));
}

/** Leaves out the steps that are not `wanted`. One that cannot be followed counts as a program that is not known. */
export function surveyTask(task: TaskToSurvey, wanted: (view: SurveyedStep) => boolean = () => true): TaskSurvey {
  const survey = new Survey(task.symbols);
  try {
    const steps = stepsToSurvey(task).map((view) => {
      const start = survey.commands.length;
      if (wanted(view)) surveyStep(view, survey);
      return { view, start, end: survey.commands.length };
    });
    return { survey, steps };
  } catch (error) {
    if (!(error instanceof OverBudgetError)) throw error;
    return { survey: new Survey(task.symbols), steps: [] };
  }
}
