/** The guidelines' remedy, filled in for one task: test the value at the top of the script instead of in a guard. */
import { type Condition, conditionOf, referencesIn } from '../../analysis/conditions.ts';
import type { Mention, Plan, PlannedResult, PlannedTask } from '../../engine/plan.ts';
import type { Reference } from '../../tekton/references.ts';
import { soleReference, type Template, templatesIn } from '../../tekton/template.ts';
import { quote, shellWord } from '../../text/wording.ts';
import { isRemote } from '../advice.ts';

/** A value that the pipeline passes to the script. It goes through `env`, so that the shell does not run it as code. */
interface Operand {
  readonly reference: string;
  readonly param: string;
  readonly variable: string;
  readonly isPassed: boolean;
}

function operandsOf(task: PlannedTask, references: readonly Reference[]): Operand[] {
  const taken = new Set([...task.params, ...task.takes].map(({ name }) => name));
  return [...new Map(references.map((reference) => [reference.text, reference])).values()].map(({ text, target }) => {
    const passed = task.params.find(({ value }) => value.type === 'string' && value.template.text === text);
    let param =
      passed?.name ??
      (target.kind === 'result' ? target.result : 'name' in target ? target.name : 'status').replace(/\W/g, '-');
    while (passed === undefined && taken.has(param)) param = `guard-${param}`;
    taken.add(param);
    return {
      reference: text,
      param,
      variable: param
        .toUpperCase()
        .replace(/\W/g, '_')
        .replace(/^(?=\d|PATH$|HOME$)/, 'GUARD_'),
      isPassed: passed !== undefined,
    };
  });
}

function shellText({ text, references }: Template, operands: readonly Operand[]): string {
  const literal = (from: number, to?: number): string => text.slice(from, to).replace(/["$`\\]/g, String.raw`\$&`);
  const parts = references.map((reference, index) => {
    const variable = operands.find((operand) => operand.reference === reference.text)?.variable;
    return `${literal(references[index - 1]?.end ?? 0, reference.start)}\${${variable}}`;
  });
  return `"${parts.join('')}${literal(references.at(-1)?.end ?? 0)}"`;
}

function joined(parts: readonly string[], operator: '&&' | '||', isNested: boolean): string {
  return parts.length > 1 && isNested ? `{ ${parts.join(` ${operator} `)}; }` : parts.join(` ${operator} `);
}

function shellTest(condition: Condition, negated: boolean, operands: readonly Operand[], isNested: boolean): string {
  if (condition.kind === 'not') return shellTest(condition.operand, !negated, operands, isNested);
  if (condition.kind !== 'test') {
    const parts = [condition.left, condition.right].map((side) => shellTest(side, negated, operands, true));
    return joined(parts, (condition.kind === 'and') === negated ? '||' : '&&', isNested);
  }
  const { guard } = condition;
  const spreads = guard.kind !== 'cel' && guard.values.some((value) => soleReference(value)?.text.endsWith('[*])'));
  if (guard.kind === 'cel' || spreads) {
    const test =
      guard.kind === 'cel'
        ? guard.expression.text
        : `${guard.input.text} is in ${guard.values.map(({ text }) => text).join(', ')}`;
    return `${negated ? '! ' : ''}<a test for: ${test}>`;
  }
  const parts = guard.values.map(
    (value) => `[ ${shellText(guard.input, operands)} ${negated ? '!=' : '='} ${shellText(value, operands)} ]`,
  );
  return joined(parts, negated ? '&&' : '||', isNested);
}

function emptyResult({ name, type, keys }: PlannedResult): string {
  const empty = { string: '', array: '[]', object: JSON.stringify(Object.fromEntries(keys.map((key) => [key, '']))) }[
    type
  ];
  return `printf ${empty === '' ? "''" : `'%s' ${shellWord(empty)}`} > "$(results.${name}.path)"`;
}

function snippet(task: PlannedTask, operands: readonly Operand[], exitTest: string): string {
  const toPass = operands.filter((operand) => !operand.isPassed);
  const steps = task.definition?.steps.length ?? 1;
  return [
    ...(toPass.length === 0 ? [] : ['params:  # of the pipeline task; declare them in its Task too']),
    ...toPass.flatMap(({ param, reference }) => [
      `  - name: ${param}`,
      `    value: ${/["']/.test(reference) ? quote(reference) : reference}`,
    ]),
    ...(operands.length === 0 ? [] : [`env:  # of ${steps > 1 ? 'each of its steps' : 'its step'}`]),
    ...operands.flatMap(({ param, variable }) => [`  - name: ${variable}`, `    value: $(params.${param})`]),
    'script: |',
    `  if ${exitTest}; then`,
    ...task.results.map((result) => `    ${emptyResult(result)}`),
    '    exit 0',
    '  fi',
  ]
    .map((line) => `\n  ${line}`)
    .join('');
}

export function scriptGuardRemedy(plan: Plan, task: PlannedTask): string {
  if (isRemote(plan, task)) return `guard ${quote(task.name)} on a param, or pass it what it needs through a workspace`;
  const operands = operandsOf(task, task.guards.flatMap(referencesIn));
  const tests = task.guards.map((guard) => shellTest(conditionOf(guard), true, operands, task.guards.length > 1));
  return `move the test from the guard of ${quote(task.name)} to the top of its script:${snippet(task, operands, tests.join(' || '))}`;
}

export function earlyExitRemedy(plan: Plan, producer: PlannedTask, consumer: PlannedTask, mention: Mention): string {
  const guardIt = `give ${quote(consumer.name)} a guard`;
  if (isRemote(plan, producer) || isRemote(plan, consumer))
    return `${guardIt}, such as that of ${quote(producer.name)}`;
  const holder = consumer.params.find(({ value }) => templatesIn(value).includes(mention.template));
  const operands = operandsOf(consumer, [mention.reference]);
  const note = holder === undefined || operands[0]?.isPassed === true ? '' : `, beside ${quote(holder.name)}`;
  const remedy = snippet(consumer, operands, `[ -z "\${${operands[0]?.variable}}" ]`);
  return `${guardIt}; or have ${quote(mention.target.task)} always run, and exit early on an empty value${note}:${remedy}`;
}
