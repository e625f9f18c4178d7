/**
 * A step that finds the values of references and writes them to files.
 *
 * A result reference in a `stepTemplate` makes no dependency: Tekton fills it in if the result exists when the task
 * starts, and otherwise leaves its text. That is the one way to read a result without being skipped for its absence.
 */
import { type Plan, taskNamed } from '../engine/plan.ts';
import { resultNamed } from '../engine/plan-results.ts';
import type { Source } from '../engine/resolve.ts';
import type { Span } from '../source/span.ts';
import type { ParamTarget, ResultTarget } from '../tekton/references.ts';
import { own, type Value, type ValueType } from '../tekton/value.ts';
import { jsonEntries, objectDefaults } from './contract.ts';
import { keysOf, type Lookup, pathOf, referenceTo, typeRead } from './lookup.ts';
import { END_OF_LIST, type ShellFunction, shellFunctions, singleQuoted, throughVariable } from './shell.ts';
import { type GeneratedStep, namesIn, type TaskDraft } from './task-draft.ts';

/** Shell: `print` writes the value to standard output, where `test` holds. */
interface Branch {
  readonly test?: string;
  readonly print: string;
}

export interface Witnesses {
  /** A shell test that holds if the task was skipped. */
  skipped(step: ValueStep, task: string, place: Span): string;
  /** The result that shows whether any run of a matrix wrote this one, where the others are given a default. */
  anyRunWrote(target: ResultTarget): ResultTarget | undefined;
}

export class ValueStep {
  readonly #plan: Plan;
  readonly #task: TaskDraft;
  /** A step's result is read as JSON if it can be, and a task's by its declared type. */
  readonly #writes: 'task-results' | 'step-results';
  readonly #lines: string[] = [];
  readonly #called = new Set<ShellFunction>();
  readonly #env = new Map<string, string>();
  readonly #templateEnv = new Map<string, string>();
  readonly #lists: string[] = [];
  #listsResults = false;

  constructor(plan: Plan, task: TaskDraft, writes: 'task-results' | 'step-results' = 'task-results') {
    this.#plan = plan;
    this.#task = task;
    this.#writes = writes;
  }

  line(text: string): void {
    this.#lines.push(text);
  }

  /** Returns the quoted variable that holds a value of the pipeline. */
  operand(reference: string, place: Span): string {
    return this.#variable(this.#env, 'VALUE', referenceTo(this.#task.pass(reference, place)));
  }

  /** A shell test for a string result, which reads it without depending on it. */
  isWritten(path: string): string {
    this.#called.add('written');
    return `written ${this.#result(path)} ${singleQuoted(path)}`;
  }

  /** Writes the first of a lookup's sources that has a value. `otherwise` is run if none has. */
  write(lookup: Lookup, file: string, witnesses: Witnesses, otherwise?: string): void {
    const branches = lookup.sources.map((source) => this.#branch(source, lookup, witnesses));
    for (const [index, { test, print }] of branches.entries()) {
      this.line(test === undefined ? 'else' : `${index === 0 ? 'if' : 'elif'} ${test}; then`);
      this.line(`  ${print} >"${file}"`);
    }
    if (lookup.isOpen && otherwise !== undefined) this.line(`else\n  ${otherwise}`);
    this.line('fi');
  }

  /** Shell that prints a source that is not a result. */
  print(source: Exclude<Source, { kind: 'written' }>, type: ValueType, keys: readonly string[], place: Span): string {
    return source.kind === 'param' ? this.#param(source.target, type, keys, place) : this.fixed(source.value);
  }

  fixed(value: Value): string {
    const isRaw = typeof value === 'string' && this.#writes === 'task-results';
    const text = isRaw ? value : JSON.stringify(value);
    if (text === '') return 'printf ""';
    const { printf, value: escaped } = throughVariable(text);
    return `${printf} ${this.#variable(this.#env, 'VALUE', escaped)}`;
  }

  /** Adds the step to its task. */
  finish(step: Omit<GeneratedStep, 'script' | 'args'>, where?: 'first' | 'last'): void {
    const { spec } = this.#task;
    const template = (): TaskDraft['spec'] => spec.open('stepTemplate', 'map', ['steps']);
    for (const [value, name] of this.#templateEnv) {
      const variable = this.#task.noted({ name, value }, 'reads the result if there is one', step.places);
      template().open('env', 'list').add(variable);
    }
    const lists = this.#lists.flatMap((list) => [list, END_OF_LIST]);
    if (this.#listsResults) template().set('args', lists);
    const env = [...(step.env ?? []), ...[...this.#env].map(([value, name]) => [name, value] as const)];
    const script = [...shellFunctions(this.#called), ...this.#lines];
    this.#task.addStep({ ...step, env, script, args: this.#listsResults ? undefined : lists }, where);
  }

  #variable(env: Map<string, string>, stem: string, value: string): string {
    let name = env.get(value);
    if (name === undefined) {
      const taken = new Set([...namesIn(this.#task.spec.get('stepTemplate'), 'env'), ...env.values()]);
      for (let count = 1; name === undefined || taken.has(name); count++) name = `PLUMBLINE_${stem}_${count}`;
      env.set(value, name);
    }
    return `"$${name}"`;
  }

  #result(path: string): string {
    return this.#variable(this.#templateEnv, 'RESULT', referenceTo(path));
  }

  #text(variable: string): string {
    if (this.#writes === 'task-results') return `printf %s ${variable}`;
    this.#called.add('json');
    return `json ${variable}`;
  }

  /** An array can only be spread into arguments. */
  #list(path: string, index: number | 'all'): string {
    const reference = referenceTo(path, 'array');
    if (!this.#lists.includes(reference)) this.#lists.push(reference);
    this.#called.add('list');
    return `list ${this.#lists.indexOf(reference) + 1} ${index} ${singleQuoted(`${path}[*]`)} "$@"`;
  }

  #object(pairs: readonly string[]): string {
    this.#called.add('pair');
    return ['pairs=', ...pairs, 'printf "{%s}" "$pairs"'].join('\n  ');
  }

  #param(target: ParamTarget, type: ValueType, keys: readonly string[], place: Span): string {
    const path = pathOf(target);
    if (type === 'string') return this.#text(this.operand(referenceTo(path), place));
    if (type === 'array')
      return `${this.#list(this.#task.pass(referenceTo(path, type), place, type), 'all')}\n  printf "[%s]" "$items"`;
    const given = this.#plan.params.find(({ name }) => name === target.name)?.keys ?? [];
    const pair = (key: string): string => `pair ${singleQuoted(key)} ${this.operand(`$(${path}.${key})`, place)}`;
    return this.#object((given.length > 0 ? given : keys).map(pair));
  }

  #written(target: ResultTarget, witnesses: Witnesses): Branch {
    const path = pathOf(target);
    const type = typeRead(this.#plan, target);
    if (typeof target.index === 'number' || type === 'array') {
      this.#listsResults = true;
      const witness = witnesses.anyRunWrote(target);
      const index = typeof target.index === 'number' ? target.index : 'all';
      const test = this.#list(pathOf({ ...target, index: undefined }), index);
      return {
        test: witness === undefined ? test : `${this.#list(pathOf(witness), 'all')} && ${test}`,
        print: index === 'all' ? 'printf "[%s]" "$items"' : this.#text('"$item"'),
      };
    }
    if (type === 'string') return { test: this.isWritten(path), print: this.#text(this.#result(path)) };
    const keys = keysOf(this.#plan, target);
    const defaults = objectDefaults(resultNamed(taskNamed(this.#plan, target.task), target.result));
    const pair = (key: string): string => {
      const start = `pair ${singleQuoted(key)}`;
      const fallback = own(defaults, key);
      const otherwise =
        fallback === undefined ? '' : ` else pairs="$pairs\${pairs:+,}$(${this.#entry(key, fallback)})";`;
      return `if ${this.isWritten(`${path}.${key}`)}; then ${start} ${this.#result(`${path}.${key}`)};${otherwise} fi`;
    };
    return {
      test: keys.map((key) => this.isWritten(`${path}.${key}`)).join(' || '),
      print: this.#object(keys.map(pair)),
    };
  }

  #entry(key: string, value: string): string {
    return `printf %s ${this.#variable(this.#env, 'VALUE', jsonEntries({ [key]: value }))}`;
  }

  #branch(source: Source, { type, mention, place }: Lookup, witnesses: Witnesses): Branch {
    if (source.kind === 'written') return this.#written(source.target, witnesses);
    const test = source.kind === 'if-skipped' ? witnesses.skipped(this, mention.target.task, place) : undefined;
    return { test, print: this.print(source, type, keysOf(this.#plan, mention.target), place) };
  }
}
