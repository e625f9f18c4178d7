/** One task that is being changed or made: how it is called, and its Task's spec. */
import { parseReferences } from '../tekton/parse-references.ts';
import type { Reference } from '../tekton/references.ts';
import { renderText } from '../tekton/template.ts';
import type { ValueType } from '../tekton/value.ts';
import type { Span } from '../text/span.ts';
import { referenceTo } from './lookup.ts';
import { Names, sourceComment, type OutputContext } from './naming.ts';
import { refuse } from './refusal.ts';
import { type Content, Draft } from './yaml/draft.ts';

const BODY_KEYS = ['taskRef', 'taskSpec', 'pipelineRef', 'pipelineSpec'];

/**
 * The value with which a step overrides a part of the `stepTemplate` that it must not inherit. An empty value would
 * still inherit.
 */
const UNUSED = 'unused';
const USUAL_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

export interface GeneratedStep {
  readonly name: string;
  readonly purpose: string;
  readonly places: readonly Span[];
  readonly script: readonly string[];
  readonly env?: readonly (readonly [name: string, value: string])[];
  readonly args?: readonly string[];
  readonly results?: readonly Content[];
}

export function namesIn(owner: Draft | undefined, key: string): string[] {
  return owner?.list(key).map((item) => item.get('name')?.text ?? '') ?? [];
}

/** The YAML that declares a param or a result. */
export function declaration(name: string, type: ValueType = 'string', keys: readonly string[] = []): Content {
  const properties = type === 'object' ? Object.fromEntries(keys.map((key) => [key, { type: 'string' }])) : undefined;
  // Tekton does not infer types inside a child pipeline.
  return { name, type, properties };
}

export function replaceReferences(scalar: Draft, replacement: (reference: Reference) => string | undefined): void {
  const { text } = scalar;
  scalar.text = renderText({ text, references: parseReferences(text).references }, replacement);
}

function readsAnyResult(part: Draft | undefined): boolean {
  return [...(part?.scalars() ?? [])].some(([{ text }]) => /\$\((?:tasks|steps)\.[\w-]+\.results\./.test(text));
}

export class TaskDraft {
  readonly context: OutputContext;
  /** The pipeline task or TaskRun spec. For a Task that stands alone, its spec. */
  readonly call: Draft;
  readonly #openSpec: () => Draft;
  readonly #passed = new Map<string, string>();
  readonly #emptyParams = new Map<ValueType, string>();
  #spec: Draft | undefined;
  #onEmbedding: (() => void) | undefined;

  /** `openSpec` is called when the Task first has to change. */
  constructor(context: OutputContext, call: Draft, openSpec: () => Draft) {
    this.context = context;
    this.call = call;
    this.#openSpec = openSpec;
  }

  static generated(context: OutputContext, name: string, purpose: string, places: readonly Span[]): TaskDraft {
    const spec = Draft.from({ steps: [] });
    const call = Draft.from({ name, taskSpec: spec }, sourceComment(context, purpose, places));
    return new TaskDraft(context, call, () => spec);
  }

  get name(): string {
    return this.call.get('name')?.text ?? '';
  }

  get spec(): Draft {
    if (this.#spec === undefined) {
      this.#spec = this.#openSpec();
      this.#onEmbedding?.();
    }
    return this.#spec;
  }

  /** Registers a change to make if the Task comes to be embedded. */
  onEmbedding(change: () => void): void {
    this.#onEmbedding = change;
  }

  /** Gives a part that is added to an authored task its comment. A generated task has one comment for all its parts. */
  commented(content: Content, purpose: string, places: readonly Span[]): Draft {
    return Draft.from(
      content,
      this.call.comment === undefined ? sourceComment(this.context, purpose, places) : undefined,
    );
  }

  addToCall(key: 'runAfter' | 'when' | 'params', content: Content): void {
    const later = { runAfter: ['when', 'params'], when: ['params'], params: [] }[key];
    this.call.open(key, 'list', [...later, ...BODY_KEYS]).add(content);
  }

  waitFor(task: string, purpose: string, places: readonly Span[]): void {
    if (this.call.list('runAfter').some((item) => item.text === task)) return;
    this.addToCall('runAfter', this.commented(task, purpose, places));
  }

  /** Hands a value of the pipeline to the Task, and returns the path by which its steps read it. */
  pass(value: string, place: Span, type: ValueType = 'string', keys: readonly string[] = []): string {
    let name = this.#passed.get(value);
    if (name === undefined) {
      name = this.#paramName(`plumbline-${this.#passed.size + 1}`);
      this.#passed.set(value, name);
      this.addToCall('params', this.commented({ name, value }, 'passed on for the steps', [place]));
      this.spec.open('params', 'list', ['results', 'stepTemplate', 'steps']).add(declaration(name, type, keys));
    }
    return `params.${name}`;
  }

  /**
   * Whether a step can use this reference as it is: it names a pipeline param that no param of the Task hides. That is
   * better than passing it, since Tekton rejects a passed value that holds something like "$(HOME)".
   */
  canRead(reference: string): boolean {
    const target = parseReferences(reference).references[0]?.target;
    const own = [...namesIn(this.spec, 'params'), ...namesIn(this.call, 'params')];
    return target?.kind === 'param' && !own.includes(target.name) && this.call.get('matrix') === undefined;
  }

  /** A reference to an added param whose default is empty. It stays as text until the TaskRun fills it in. */
  emptyParam(type: 'string' | 'array'): string {
    let name = this.#emptyParams.get(type);
    if (name === undefined) {
      name = this.#paramName(type === 'array' ? 'plumbline-no-items' : 'plumbline-no-text');
      this.#emptyParams.set(type, name);
      this.spec
        .open('params', 'list', ['results', 'stepTemplate', 'steps'])
        .add({ name, type, default: type === 'array' ? [] : '' });
    }
    return referenceTo(`params.${name}`, type);
  }

  /** Adds a variable that reads a result to the `stepTemplate`, and keeps the steps so far from inheriting it. */
  addTemplateVariable(name: string, value: string, places: readonly Span[]): void {
    const variable = this.commented({ name, value }, 'reads the result if there is one', places);
    this.spec.open('stepTemplate', 'map', ['steps']).open('env', 'list').add(variable);
    for (const step of this.spec.list('steps').filter((each) => each.get('ref') === undefined))
      step.open('env', 'list', ['script']).add(this.commented({ name, value: UNUSED }, 'not for this step', places));
  }

  /** Passes a pipeline's reference to the Task, and returns the reference by which its steps read it. */
  inside(reference: Reference, place: Span): string | undefined {
    const { target, text } = reference;
    if (target.kind === 'other') return undefined;
    const type = 'index' in target && target.index === '*' ? 'array' : 'string';
    return referenceTo(this.pass(text, place, type), type);
  }

  addResult(
    stem: string,
    note: { purpose: string; places: readonly Span[] },
    type?: ValueType,
    keys?: readonly string[],
  ): string {
    const name = new Names(namesIn(this.spec, 'results')).fresh(stem);
    this.spec
      .open('results', 'list', ['stepTemplate', 'steps'])
      .add(this.commented(declaration(name, type, keys), note.purpose, note.places));
    return name;
  }

  stepName(stem: string): string {
    return new Names(namesIn(this.spec, 'steps')).fresh(this.call.comment === undefined ? `plumbline-${stem}` : stem);
  }

  addStep(step: GeneratedStep, where: 'first' | 'last' = 'last'): Draft {
    const { spec } = this;
    const [place] = step.places;
    if (where === 'first' && place !== undefined && JSON.stringify(spec.toJson()).includes('step-unnamed-'))
      refuse(place, 'a step must go in front of one that is referred to by its position', 'give the steps names');
    if (place !== undefined) this.#handCommandToSteps(place);
    const template = spec.get('stepTemplate');
    // A step that inherited a reference to a result would make its task need that result.
    const unused = (template?.list('env') ?? [])
      .filter(readsAnyResult)
      .map((variable) => variable.get('name')?.text ?? '')
      .filter((name) => name !== 'PATH' && step.env?.some(([own]) => own === name) !== true);
    const env = [...(step.env ?? []), ...unused.map((name) => [name, UNUSED] as const)];
    // The template's PATH is for the authored steps' images.
    if (namesIn(template, 'env').includes('PATH')) env.push(['PATH', USUAL_PATH]);
    const content = {
      name: step.name,
      image: this.context.image,
      workingDir: readsAnyResult(template?.get('workingDir')) ? '/' : undefined,
      results: step.results,
      env: env.length > 0 ? env.map(([name, value]) => ({ name, value })) : undefined,
      args: step.args?.length ? step.args : readsAnyResult(template?.get('args')) ? [UNUSED] : undefined,
      script: `${step.script.join('\n')}\n`,
    };
    return spec.open('steps', 'list').add(this.commented(content, step.purpose, step.places), where);
  }

  /** Adds a step that writes "yes" to a result of its own, and returns that result's name. */
  addRanRecord(places: readonly Span[], where: 'first' | 'last' = 'first'): string {
    const note = { purpose: 'records that the task ran', places };
    const result = this.addResult(this.call.comment === undefined ? 'plumbline-ran' : 'ran', note);
    const script = [`printf yes >"$(results.${result}.path)"`];
    this.addStep({ name: this.stepName('ran'), ...note, script }, where);
    return result;
  }

  /** Moves guards from the task to each of its steps so far. `operand` gives a reference's form in there. */
  moveGuards(
    guards: readonly Draft[],
    fallbackPlace: Span,
    operand: (reference: Reference, place: Span) => string | undefined,
  ): void {
    for (const guard of guards) {
      const place = guard.base ?? fallbackPlace;
      for (const [scalar] of guard.scalars()) replaceReferences(scalar, (reference) => operand(reference, place));
      guard.comment = sourceComment(this.context, "the task's guard", [place]);
      for (const step of this.spec.list('steps')) step.open('when', 'list', ['script']).add(guard);
    }
    this.call.removeItems('when', (guard) => guards.includes(guard));
  }

  #paramName(stem: string): string {
    const own = [...namesIn(this.spec, 'params'), ...namesIn(this.call, 'params')];
    return new Names([...own, ...(this.context.pipelineParams ?? [])]).fresh(stem);
  }

  /** An added step has a script, and Tekton rejects one that also inherits a command. */
  #handCommandToSteps(place: Span): void {
    const template = this.spec.get('stepTemplate');
    const command = template?.get('command');
    if (command === undefined || command.items.length === 0) return;
    for (const step of this.spec.list('steps').filter((each) => each.list('command').length === 0)) {
      if (step.get('ref') !== undefined) {
        const reason = 'a step must be added to a Task whose stepTemplate gives a command to a StepAction';
        refuse(command.base ?? place, reason, 'move the command into the StepAction');
      }
      step.set('command', command, ['args']);
    }
    template?.remove('command');
    if (template?.slots.length === 0) this.spec.remove('stepTemplate');
  }
}
