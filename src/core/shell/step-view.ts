/** A step as its container gets it: StepAction and step template applied, and references filled in. */
import type { Container, Step, StepActionSpec, TaskSpec } from '../tekton/model.ts';
import type { Reference } from '../tekton/references.ts';
import { templateOf } from '../tekton/template.ts';
import { mapField, scalarField, type ScalarNode, scalarsIn } from '../yaml/nodes.ts';
import { stepResultPath, taskResultPath } from './result-path.ts';
import type { Symbols } from './symbols.ts';
import { fromSource, isPlainWord, UNTRACKED } from './text.ts';

const TEKTON_VARIABLE =
  /^\$\((?:params|inputs|outputs|results|steps?|workspaces|context|tasks|finally|credentials|resources|artifacts)[.[]/;
const RESULT_PATH = /^\$\((step\.)?results(?:\.([\w.-]+)|\[["']([\w.-]+)["']\])\.path\)$/;

/** The path that a reference such as `$(results.x.path)` stands for. */
export function resultPathOf(reference: string, step: string): string | undefined {
  const [, ofStep, dotted, bracketed] = RESULT_PATH.exec(reference) ?? [];
  const name = dotted ?? bracketed;
  if (name === undefined) return undefined;
  return ofStep ? stepResultPath(step, name) : taskResultPath(name);
}

export class StepView {
  readonly step: Step;
  /** Nothing, for a StepAction that was not found. */
  readonly container: Container | undefined;
  readonly #action: StepActionSpec | undefined;
  readonly #task: TaskSpec;
  readonly #symbols: Symbols;
  readonly #constants: ReadonlyMap<string, string>;
  #env: Map<string, string | undefined> | undefined;

  constructor(
    step: Step,
    action: StepActionSpec | undefined,
    task: TaskSpec,
    symbols: Symbols,
    constants: ReadonlyMap<string, string>,
  ) {
    this.#constants = constants;
    this.step = step;
    this.container = step.ref ? action : step;
    this.#action = action;
    this.#task = task;
    this.#symbols = symbols;
  }

  /** The scalars of the step, its StepAction and the step template. */
  get nodes(): ScalarNode[] {
    return [this.step, this.#action, this.#task.stepTemplate].flatMap((part) => scalarsIn(part?.node));
  }

  get command(): readonly ScalarNode[] {
    return this.#inherited('command');
  }

  get args(): readonly ScalarNode[] {
    return this.#inherited('args');
  }

  get workingDir(): string {
    const own = this.container?.workingDir;
    const inherited = this.#task.stepTemplate?.workingDir;
    return own ? this.fill(own) : inherited ? this.fillInTask(inherited) : '';
  }

  /** Each declared variable, with its value where the file gives one. */
  get env(): ReadonlyMap<string, string | undefined> {
    if (this.#env) return this.#env;
    const env = new Map<string, string | undefined>();
    for (const { name, value } of this.#task.stepTemplate?.env ?? []) env.set(name, value && this.fillInTask(value));
    for (const { name, value } of this.container?.env ?? []) env.set(name, value && this.fill(value));
    // Kubernetes fills in `$(NAME)` from earlier variables. Merging the template can change their order.
    for (const [name, value] of env) {
      const uses = value?.replace(
        /\$\$|\$\((\w+)\)/g,
        (_, used: string | undefined) => (env.get(used ?? '') ?? '') + UNTRACKED,
      );
      env.set(name, uses);
    }
    return (this.#env = env);
  }

  streamPath(stream: 'stdoutConfig' | 'stderrConfig'): string | undefined {
    const path = scalarField(mapField(this.step.node, stream), 'path');
    return path && this.fillInTask(path);
  }

  /**
   * The references that are filled in before the shell sees a text. In `command` and `args`, they include `$(NAME)`.
   */
  referencesIn(scalar: ScalarNode, isArgument: boolean): Reference[] {
    return templateOf(scalar).references.filter(
      ({ text }) => TEKTON_VARIABLE.test(text) || (isArgument && this.env.has(text.slice(2, -1))),
    );
  }

  valueOf(reference: Reference, isInAction = this.#action !== undefined): string {
    const { text, target } = reference;
    if (!TEKTON_VARIABLE.test(text)) return this.env.get(text.slice(2, -1)) ?? UNTRACKED;
    if (target.kind === 'param') {
      const isWhole = target.index === undefined && target.key === undefined;
      if (isInAction) return this.#actionParam(target.name, isWhole);
      const allowed = isWhole
        ? this.#task.params.find(({ name }) => name === target.name)?.enum.map((each) => each.text)
        : [];
      const constant = isWhole ? this.#constants.get(target.name) : undefined;
      const ofEnum = allowed?.length && allowed.every(isPlainWord) ? allowed : undefined;
      const oneOf = constant === undefined ? ofEnum : [constant];
      return this.#symbols.named(`param ${target.name} ${target.index} ${target.key}`, { isInput: true, oneOf });
    }
    if (target.kind === 'workspace') {
      const origin = `workspace ${target.name}`;
      const isOptional = this.#task.workspaces.find(({ name }) => name === target.name)?.optional ?? true;
      if (target.field === 'bound')
        return isOptional ? this.#symbols.named(text, { oneOf: ['true', 'false'], origin }) : 'true';
      if (target.field === 'path' && !isOptional) return `/${this.#symbols.named(text)}`;
      return this.#symbols.named(text, { origin });
    }
    return resultPathOf(text, this.step.name) ?? this.#symbols.named(text);
  }

  /** Fills in a field of the container. In a StepAction, `$(params.…)` names the StepAction's params. */
  fill(scalar: ScalarNode, isArgument = false): string {
    return this.#filled(scalar, isArgument, this.#action !== undefined);
  }

  /** Fills in a field that is written in the Task, where `$(params.…)` names the Task's params. */
  fillInTask(scalar: ScalarNode): string {
    return this.#filled(scalar, false, false);
  }

  #filled(scalar: ScalarNode, isArgument: boolean, isInAction: boolean): string {
    const source = fromSource(scalar.text);
    let text = '';
    let copied = 0;
    for (const reference of this.referencesIn(scalar, isArgument)) {
      text += source.slice(copied, reference.start) + this.valueOf(reference, isInAction);
      copied = reference.end;
    }
    return text + source.slice(copied);
  }

  #actionParam(name: string, isWhole: boolean): string {
    const given = this.step.params.find((param) => param.name === name)?.value;
    const value = given ?? this.#action?.params.find((param) => param.name === name)?.default;
    const texts = scalarsIn(value?.node).map((scalar) => this.fillInTask(scalar));
    const isExact =
      isWhole && value?.type === 'string' && (given !== undefined || !value.node.text.includes('$(params'));
    return isExact ? texts.join('') : texts.join(' ') + UNTRACKED;
  }

  #inherited(key: 'command' | 'args'): readonly ScalarNode[] {
    return this.container?.[key].length ? this.container[key] : (this.#task.stepTemplate?.[key] ?? []);
  }
}
