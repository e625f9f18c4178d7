/**
 * What a Task must have written when it succeeds. The proposals and stock Tekton differ on that, so a last step checks
 * or completes the results.
 */
import { isRequired } from '../engine/finish.ts';
import type { PlannedResult } from '../engine/plan.ts';
import type { TaskSpec } from '../tekton/model.ts';
import type { Semantics } from '../tekton/semantics.ts';
import { isObjectValue, type ObjectValue, own } from '../tekton/value.ts';
import { quote } from '../text/wording.ts';
import { refuse } from './refusal.ts';
import { throughVariable } from './shell.ts';
import type { TaskDraft } from './task-draft.ts';
import type { Draft } from './yaml/draft.ts';

/** Only results that need something are listed. */
type ResultRequirements = readonly {
  readonly name: string;
  /** The task fails if it does not write the result. */
  readonly required: boolean;
  /** Tekton fails a task whose object lacks a declared key. These keys are added with their defaults. */
  readonly completed: ObjectValue;
  /** These keys may be missing, so they are taken out of the declaration. */
  readonly undeclared: readonly string[];
}[];

export function objectDefaults(result: PlannedResult | undefined): ObjectValue {
  const objects = (result?.defaults ?? []).map(({ value }) => value).filter(isObjectValue);
  return Object.fromEntries(objects.toReversed().flatMap((value) => Object.entries(value)));
}

/** The inside of a JSON object, in a form that passes through `env` unchanged. */
export function jsonEntries(value: ObjectValue): string {
  return JSON.stringify(value)
    .slice(1, -1)
    .replaceAll('$', String.raw`\u0024`);
}

/**
 * `hasOwnDefault` is true for a key to which some reader gives a default. That reader has to see that the key is
 * missing.
 */
export function requirementsOf(
  results: readonly PlannedResult[],
  semantics: Semantics,
  hasOwnDefault: (result: string, key: string) => boolean = () => false,
): ResultRequirements {
  return results.flatMap((result) => {
    const { name, exemptKeys } = result;
    const required = isRequired({ semantics }, result);
    const defaults = objectDefaults(result);
    const undeclared = exemptKeys.filter((key) => own(defaults, key) === undefined || hasOwnDefault(name, key));
    const completed = Object.entries(defaults).filter(([key]) => exemptKeys.includes(key) && !undeclared.includes(key));
    return required || exemptKeys.length > 0
      ? { name, required, completed: Object.fromEntries(completed), undeclared }
      : [];
  });
}

/** Removes `default` and `optional` from a Task's results and their keys. */
export function stripResultSyntax(spec: Draft): void {
  for (const result of spec.list('results')) {
    for (const part of [result, ...(result.get('properties')?.items ?? [])]) {
      part.remove('default');
      part.remove('optional');
    }
  }
}

/** Where a result's file is. One that is lifted from a step is in that step's folder, which others can only read. */
export function fileOf({ name, value }: TaskSpec['results'][number]): string {
  const [, step, result] =
    /^\$\(steps\.([\w-]+)\.results\.([\w.-]+)/.exec(value?.type === 'string' ? value.node.text : '') ?? [];
  if (step === undefined) return `$(results${name.includes('.') ? `['${name}']` : `.${name}`}.path)`;
  return `$(dirname "$(steps.step-${step}.exitCode.path)")/results/${result}`;
}

export function enforceRequirements(task: TaskDraft, definition: TaskSpec, requirements: ResultRequirements): void {
  const entries = definition.results.flatMap((result) =>
    requirements
      .filter(({ name }) => name === result.name)
      .map((entry) => ({ ...entry, result, file: fileOf(result) })),
  );
  const script: string[] = [];
  const env: [string, string][] = [];
  for (const { name, result, file, completed, undeclared } of entries) {
    const mayLack = result.value === undefined ? undeclared : [...undeclared, ...Object.keys(completed)];
    if (mayLack.length === result.properties.length && mayLack.length > 0) {
      const reason = `any key of ${quote(name)} may be left out, and Tekton needs one that an object always has`;
      refuse(result.nameNode, reason, 'make one key required, or give it a default that its readers do not override');
    }
    const declared = task.spec.list('results').find((each) => each.get('name')?.text === name);
    for (const key of mayLack) declared?.get('properties')?.remove(key);
    if (result.value !== undefined || Object.keys(completed).length === 0) continue;
    const variable = `PLUMBLINE_KEYS_${env.length + 1}`;
    env.push([variable, jsonEntries(completed)]);
    // Of two entries with one key the later counts, so the defaults go in front.
    script.push(
      `file="${file}"`,
      'if [ -e "$file" ] && [ "$(head -c 1 "$file")" = "{" ]; then',
      '  rest=$(tail -c +2 "$file") comma=',
      `  case $rest in *'"'*) comma=, ;; esac`,
      '  rm -f "$file"',
      `  printf '{%s%s%s' "$${variable}" "$comma" "$rest" >"$file"`,
      'fi',
    );
  }
  const required = entries.filter((entry) => entry.required);
  for (const { name, file } of required)
    script.push(
      `[ -e "${file}" ] || { echo 'the result ${name.replace(/[^\w.-]/g, '')} was not written' >&2; exit 1; }`,
    );
  if (script.length === 0) return;
  const purposes = [
    ...(env.length > 0 ? ['gives missing keys their defaults'] : []),
    ...(required.length > 0 ? ['fails the task unless it wrote its results'] : []),
  ];
  const places = entries.map(({ result }) => result.nameNode);
  task.addStep({ name: task.stepName('results'), purpose: purposes.join(', and '), places, env, script });
}

/** For a Task or TaskRun by itself, whose readers are not known: a last step writes the default of each result that is missing. */
export function writeDefaults(task: TaskDraft, definition: TaskSpec, results: readonly PlannedResult[]): void {
  const withDefault = definition.results.flatMap((declared, index) => {
    const fallback = results[index]?.defaults.find(({ partial }) => !partial);
    if (fallback === undefined || declared.value !== undefined) return [];
    const { value, place } = fallback;
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    return { place, file: fileOf(declared), variable: `PLUMBLINE_VALUE_${index + 1}`, ...throughVariable(text) };
  });
  if (withDefault.length === 0) return;
  task.addStep({
    name: task.stepName('defaults'),
    purpose: 'writes the defaults of results that are missing',
    places: withDefault.map(({ place }) => place),
    env: withDefault.map(({ variable, value }) => [variable, value]),
    script: withDefault.map(({ file, printf, variable }) => `[ -e "${file}" ] || ${printf} "$${variable}" >"${file}"`),
  });
}
