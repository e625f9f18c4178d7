/** What a Task's steps show whoever calls it: what goes into its results, and where its params go. */
import { stepResultPath, taskResultPath } from '../shell/result-path.ts';
import { Symbols } from '../shell/symbols.ts';
import { SYMBOLS, UNTRACKED } from '../shell/text.ts';
import type { StepActionSpec, TaskSpec } from '../tekton/model.ts';
import type { Reference } from '../tekton/references.ts';
import { cached } from '../text/memoize.ts';
import { mayFlow } from './may-flow.ts';
import type { SeenCommand } from './seen-command.ts';
import { type SurveyedStep, surveyTask, type TaskSurvey, type TaskToSurvey } from './survey-task.ts';
import type { KnownOutput } from './survey.ts';

/** A result of the Task or of one step, with the command that writes it and the outputs of known kind in it. */
export interface ResultContent {
  readonly name: string;
  readonly writer: SeenCommand;
  readonly outputs: readonly KnownOutput[];
  /** The references whose values go into it word for word. */
  readonly references: readonly Reference[];
}

const ANYTHING = /^/;
const RESULT_PATH = /results[./[]/;
const STEP_RESULT = /^\$\(steps\.([\w-]+)\.results\.([\w-]+)\)$/;

export class TaskFacts {
  readonly #task: TaskToSurvey;
  readonly #surveys = new Map<object, TaskSurvey>();
  readonly #contents = new Map<RegExp, ResultContent[]>();
  readonly #references = new Map<string, Reference>();

  constructor(spec: TaskSpec, actions: TaskToSurvey['actions']) {
    const symbols = new Symbols();
    const valueOf = (reference: Reference): string => {
      const symbol = symbols.named(reference.text);
      this.#references.set(symbol, reference);
      return symbol;
    };
    this.#task = { spec, actions, symbols, valueOf };
  }

  get actions(): TaskToSurvey['actions'] {
    return this.#task.actions;
  }

  /** Each param stands as a symbol of its own. */
  surveyOfStep(at: number): TaskSurvey {
    const step = this.#task.spec.steps[at];
    return cached(this.#surveys, step ?? this, () => surveyTask(this.#task, (view) => view.step === step));
  }

  /** The results that may hold what is printed by a command that matches `source`. */
  resultsFedBy(source: RegExp): readonly ResultContent[] {
    return cached(this.#contents, source, () => (this.#mayFeedResult(source) ? this.#resultContents(source) : []));
  }

  /** Every result that a step is seen to write. */
  get results(): readonly ResultContent[] {
    return cached(this.#contents, ANYTHING, () => this.#resultContents(ANYTHING));
  }

  #textOf(at: number): string {
    const { spec, actions } = this.#task;
    const { script, command = [], args = [] } = actions[at] ?? spec.steps[at] ?? {};
    const isRedirected = spec.steps[at]?.node.entries.some(({ key }) => key.text === 'stdoutConfig') === true;
    return (
      (script?.text ?? [...command, ...args].map(({ text }) => text).join(' ')) + (isRedirected ? '\n} results.' : '')
    );
  }

  #mayFeedResult(source: RegExp): boolean {
    const { spec, actions } = this.#task;
    const holders = [...spec.steps, ...actions];
    if (spec.results.length === 0 && !holders.some((holder) => holder?.results.length)) return false;
    // A result's path is often kept in a variable.
    const variables = [...holders, spec.stepTemplate]
      .flatMap((holder) => holder?.env ?? [])
      .filter(({ name, value }) => /^\w+$/.test(name) && RESULT_PATH.test(value?.text ?? ''))
      .map(({ name }) => name);
    const text = spec.steps.map((_, at) => this.#textOf(at)).join('\n');
    if (!source.test(text)) return false;
    for (const [, name = ''] of text.matchAll(/^\s*(\w+)=["']?\$\((?:step\.)?results/gm)) variables.push(name);
    return mayFlow(text, source, new RegExp([RESULT_PATH.source, ...variables].join('|')));
  }

  #resultContents(source: RegExp): ResultContent[] {
    const { spec, actions } = this.#task;
    const first = spec.steps.findIndex((_, at) => source.test(this.#textOf(at)));
    const { survey } = surveyTask(this.#task, (view: SurveyedStep) => spec.steps.indexOf(view.step) >= first);
    const paths = new Map<string, string>();
    for (const [at, step] of spec.steps.entries())
      for (const { name } of (actions[at] ?? step).results) paths.set(stepResultPath(step.name, name), name);
    for (const { name, value } of spec.results) {
      const [, step, own = ''] = STEP_RESULT.exec(value?.type === 'string' ? value.node.text : '') ?? [];
      paths.set(step === undefined ? taskResultPath(name) : stepResultPath(step, own), name);
    }
    return [...paths].flatMap(([path, name]) => {
      const file = survey.files.get(path);
      if (file === undefined) return [];
      const symbols = file.text.includes(UNTRACKED) ? [] : (file.text.match(SYMBOLS) ?? []);
      const references = symbols.flatMap((symbol) => this.#references.get(symbol) ?? []);
      return { name, writer: file.command, outputs: survey.outputsIn(file.text), references };
    });
  }
}

const known = new WeakMap<TaskSpec, TaskFacts>();

/** They hold for as long as the Task's file is unchanged, and its steps refer to the same StepActions. */
export function taskFactsOf(spec: TaskSpec, actions: readonly (StepActionSpec | undefined)[]): TaskFacts {
  const kept = known.get(spec);
  if (kept?.actions.every((action, at) => action === actions[at]) === true) return kept;
  const facts = new TaskFacts(spec, actions);
  known.set(spec, facts);
  return facts;
}
