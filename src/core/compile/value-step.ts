/**
 * A step that finds the values of references and writes them to files.
 *
 * It must read a result without being skipped or held up for its absence. Tekton fills results into a `stepTemplate`,
 * and takes the task to need them only if a step inherits them. So the step overrides each with an empty param. Tekton
 * merges the template again once params are filled in, and an empty value then inherits the template's.
 */
import { resultNamed } from '../engine/plan-results.ts';
import { type Plan, taskNamed } from '../engine/plan.ts';
import type { Source } from '../engine/resolve.ts';
import type { ParamTarget, ResultTarget } from '../tekton/references.ts';
import { own, type Value, type ValueType } from '../tekton/value.ts';
import type { Span } from '../text/span.ts';
import { type Lookup, objectKeysOf, pathOf, referenceTo, typeRead } from './lookup.ts';
import { jsonEntries, objectDefaults } from './result-requirements.ts';
import {
  NO_COPY,
  protectFromExpansion,
  SEPARATOR,
  type ShellFunction,
  shellFunctions,
  singleQuoted,
  throughVariable,
} from './shell.ts';
import { type GeneratedStep, namesIn, type TaskDraft } from './task-draft.ts';

/** One case of a shell `if`: where `test` holds, `print` writes the value to standard output. */
interface ShellCase {
  readonly test?: string;
  readonly print: string;
}

/** What the producers of results record for the steps that read them. */
export interface ProducerRecords {
  /** The same part of the result's escaped copy, if it can have one. */
  copyOf(target: ResultTarget, place: Span): ResultTarget | undefined;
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
  /** The params that stand at the end of the script. */
  readonly #params: string[] = [];
  /** Each list in the step's arguments, with the list that is its copy. */
  readonly #lists = new Map<string, string>();
  #listsResults = false;

  constructor(plan: Plan, task: TaskDraft, writes: 'task-results' | 'step-results' = 'task-results') {
    this.#plan = plan;
    this.#task = task;
    this.#writes = writes;
  }

  line(text: string): void {
    this.#lines.push(text);
  }

  /** Returns the quoted variable that holds a task's status. */
  status(reference: string, place: Span): string {
    return this.#variable(this.#env, 'VALUE', referenceTo(this.#task.pass(reference, place)));
  }

  /** A shell test for a string result, which reads it without depending on it. It sets `$value`. */
  isWritten(path: string, copy?: ResultTarget): string {
    this.#called.add('written');
    const value = this.#variable(this.#templateEnv, 'RESULT', protectFromExpansion(referenceTo(path)));
    const copied = copy && this.#variable(this.#templateEnv, 'COPY', referenceTo(pathOf(copy)));
    return `written ${singleQuoted(path)} ${value} ${copied ?? singleQuoted(NO_COPY)}`;
  }

  /** Shell that prints a string of the pipeline: a param, or a result that the task depends on. */
  given(reference: string, place: Span): string {
    return `${this.#readParam(reference, place)}; ${this.#text()}`;
  }

  /** Writes the first of a lookup's sources that has a value. `otherwise` is run if none has. */
  write(lookup: Lookup, file: string, records: ProducerRecords, otherwise?: string): void {
    const cases = lookup.sources.map((source) => this.#caseOf(source, lookup, records));
    for (const [index, { test, print }] of cases.entries()) {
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
  finish(step: Omit<GeneratedStep, 'script' | 'args' | 'env'>, where?: 'first' | 'last'): void {
    const task = this.#task;
    const env: [string, string][] = [];
    for (const [value, name] of this.#templateEnv) {
      task.addTemplateVariable(name, value, step.places);
      env.push([name, task.emptyParam('string')]);
    }
    for (const [value, name] of this.#env) env.push([name, value]);
    let args =
      this.#lists.size === 0 ? [] : [SEPARATOR, ...[...this.#lists].flat().flatMap((list) => [list, SEPARATOR])];
    if (this.#listsResults) {
      task.spec.open('stepTemplate', 'map', ['steps']).set('args', args);
      args = [task.emptyParam('array')];
    }
    const params = this.#params.map((reference, index) => `<${index + 1} ${SEPARATOR}>${reference}</${SEPARATOR}>`);
    const script = [...shellFunctions(this.#called), ...this.#lines, ...(params.length > 0 ? ['exit', ...params] : [])];
    task.addStep({ ...step, env, script, args }, where);
  }

  #variable(env: Map<string, string>, stem: string, value: string): string {
    let name = env.get(value);
    if (name === undefined) {
      const { spec } = this.#task;
      // A variable of the template is overridden in every step, so it must not be one of theirs.
      const owners = [spec.get('stepTemplate'), ...(env === this.#templateEnv ? spec.list('steps') : [])];
      const taken = new Set([...owners.flatMap((owner) => namesIn(owner, 'env')), ...env.values()]);
      for (let count = 1; name === undefined || taken.has(name); count++) name = `PLUMBLINE_${stem}_${count}`;
      env.set(value, name);
    }
    return `"$${name}"`;
  }

  /** Shell that sets `$value`. */
  #readParam(reference: string, place: Span): string {
    const inside = this.#task.canRead(reference) ? reference : referenceTo(this.#task.pass(reference, place));
    if (!this.#params.includes(inside)) this.#params.push(inside);
    this.#called.add('param');
    return `param ${this.#params.indexOf(inside) + 1}`;
  }

  /** Shell that prints `$value`. */
  #text(): string {
    if (this.#writes === 'task-results') return 'printf %s "$value"';
    this.#called.add('json');
    return 'json "$value"';
  }

  /** An array can only be spread into arguments. `name` is its path in the pipeline, if that is another. */
  #list(path: string, index: number | 'all', copy?: ResultTarget, name = path): string {
    const reference = referenceTo(path, 'array');
    this.#lists.set(reference, copy === undefined ? NO_COPY : referenceTo(pathOf(copy), 'array'));
    this.#called.add('list');
    return `list ${singleQuoted(name)} ${2 * [...this.#lists.keys()].indexOf(reference)} ${index} "$@"`;
  }

  #object(pairs: readonly string[]): string {
    this.#called.add('pair');
    return ['pairs=', ...pairs, 'printf "{%s}" "$pairs"'].join('\n  ');
  }

  #param(target: ParamTarget, type: ValueType, keys: readonly string[], place: Span): string {
    const path = pathOf(target);
    if (type === 'string') return this.given(referenceTo(path), place);
    if (type === 'array') {
      const inside = this.#task.pass(referenceTo(path, type), place, type);
      return `${this.#list(inside, 'all', undefined, path)}\n  printf "[%s]" "$items"`;
    }
    const given = this.#plan.params.find(({ name }) => name === target.name)?.keys ?? [];
    const pair = (key: string): string =>
      `${this.#readParam(`$(${path}.${key})`, place)}; pair ${singleQuoted(key)} "$value"`;
    return this.#object((given.length > 0 ? given : keys).map(pair));
  }

  #written(target: ResultTarget, records: ProducerRecords, place: Span): ShellCase {
    const type = typeRead(this.#plan, target);
    if (typeof target.index === 'number' || type === 'array') {
      this.#listsResults = true;
      const whole = { ...target, index: undefined };
      const record = records.anyRunWrote(target);
      const index = typeof target.index === 'number' ? target.index : 'all';
      const test = this.#list(pathOf(whole), index, records.copyOf(whole, place));
      return {
        test: record === undefined ? test : `${this.#list(pathOf(record), 'all')} && ${test}`,
        print: index === 'all' ? 'printf "[%s]" "$items"' : this.#text(),
      };
    }
    const isWritten = (part: ResultTarget): string => this.isWritten(pathOf(part), records.copyOf(part, place));
    if (type === 'string') return { test: isWritten(target), print: this.#text() };
    const keys = objectKeysOf(this.#plan, target);
    const hasKey = (key: string): string => isWritten({ ...target, index: undefined, key });
    const defaults = objectDefaults(resultNamed(taskNamed(this.#plan, target.task), target.result));
    const pair = (key: string): string => {
      const fallback = own(defaults, key);
      const otherwise =
        fallback === undefined ? '' : ` else pairs="$pairs\${pairs:+,}$(${this.#entry(key, fallback)})";`;
      return `if ${hasKey(key)}; then pair ${singleQuoted(key)} "$value";${otherwise} fi`;
    };
    return { test: keys.map(hasKey).join(' || '), print: this.#object(keys.map(pair)) };
  }

  #entry(key: string, value: string): string {
    return `printf %s ${this.#variable(this.#env, 'VALUE', jsonEntries({ [key]: value }))}`;
  }

  #caseOf(source: Source, { type, mention, place }: Lookup, records: ProducerRecords): ShellCase {
    if (source.kind === 'written') return this.#written(source.target, records, place);
    const test = source.kind === 'if-skipped' ? records.skipped(this, mention.target.task, place) : undefined;
    return { test, print: this.print(source, type, objectKeysOf(this.#plan, mention.target), place) };
  }
}
