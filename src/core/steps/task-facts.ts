/** What a Task's steps show whoever calls it: what goes into its results, and where its params go. */
import { stepResultPath, taskResultPath } from '../shell/result-path.ts';
import { Symbols } from '../shell/symbols.ts';
import { SYMBOLS, UNTRACKED } from '../shell/text.ts';
import type { StepActionSpec, TaskSpec } from '../tekton/model.ts';
import type { Reference } from '../tekton/references.ts';
import { cached } from '../text/memoize.ts';
import { linesOfDefaults, outlineOfStep } from './glance/outline.ts';
import { linesReached, mayWriteResult } from './glance/reached-lines.ts';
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
const STEP_RESULT = /^\$\(steps\.([\w-]+)\.results\.([\w-]+)\)$/;

export class TaskFacts {
  readonly #task: TaskToSurvey;
  readonly #surveys = new Map<object, TaskSurvey>();
  readonly #contents = new Map<RegExp, ResultContent[]>();
  readonly #linesFed = new Map<RegExp, readonly string[]>();
  readonly #references = new Map<string, Reference>();
  #stepOutlines: readonly string[] | undefined;
  #outline: string | undefined;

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

  get #outlines(): readonly string[] {
    const { spec, actions } = this.#task;
    return (this.#stepOutlines ??= spec.steps.map((step, at) => outlineOfStep(step, actions[at], spec)));
  }

  /** All its steps and defaults as one text. */
  get outline(): string {
    return (this.#outline ??= [linesOfDefaults(this.#task.spec), ...this.#outlines].join('\n'));
  }

  /** The results that may hold what is printed by a command that matches `source`. With a name, it is about that one. */
  resultsFedBy(source: RegExp, name = ''): readonly ResultContent[] {
    return this.#mayFeedResult(source, name) ? cached(this.#contents, source, () => this.#resultContents(source)) : [];
  }

  /** Every result that a step is seen to write. */
  get results(): readonly ResultContent[] {
    return cached(this.#contents, ANYTHING, () => this.#resultContents(ANYTHING));
  }

  #mayFeedResult(source: RegExp, name: string): boolean {
    const { spec, actions } = this.#task;
    if (spec.results.length === 0 && ![...spec.steps, ...actions].some((each) => each?.results.length)) return false;
    const lines = cached(this.#linesFed, source, () => linesReached(this.outline, { source, isOutput: true }));
    // A result that is a step's has another name within that step.
    const own = spec.results.find((result) => result.name === name)?.value === undefined ? name : '';
    return mayWriteResult(lines, own, this.outline);
  }

  #resultContents(source: RegExp): ResultContent[] {
    const { spec, actions } = this.#task;
    const first = this.#outlines.findIndex((outline) => source.test(outline));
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
