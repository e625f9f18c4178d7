/** Whether a consumer's steps test a param for being empty, as the `when` guidelines expect of them. */
import type { Mention, PlannedTask } from '../engine/plan.ts';
import type { Step, TaskSpec } from '../tekton/model.ts';
import { templatesIn } from '../tekton/template.ts';
import { guardScalars } from '../tekton/walk.ts';

function escaped(text: string): string {
  return text.replace(/[^\w-]/g, String.raw`\$&`);
}

/** A pattern for each way in which a script can get at a reference's value: itself, `env`, `args`, or a variable. */
function spellingsIn(definition: TaskSpec, step: Step, reference: string): string {
  const holdsIt = (text: string | undefined): boolean => text !== undefined && new RegExp(reference).test(text);
  const variables = [...(definition.stepTemplate?.env ?? []), ...step.env]
    .filter(({ value }) => holdsIt(value?.text))
    .map(({ name }) => escaped(name));
  const positions = step.args.flatMap((arg, index) => (holdsIt(arg.text) ? String(index + 1) : []));
  const spellings = (): string =>
    [
      reference,
      ...variables.map((name) => String.raw`\b${name}\b`),
      ...positions.map((at) => String.raw`\$\{?${at}\b`),
    ].join('|');
  const copies = (step.script?.text ?? '').matchAll(
    new RegExp(String.raw`\b(\w{1,80}) ?= ?[^\n ]{0,20}?(?:${spellings()})`, 'g'),
  );
  variables.push(...[...copies].map((match) => match[1] ?? ''));
  return spellings();
}

function testsForEmpty(definition: TaskSpec, step: Step, reference: string): boolean {
  if (step.when.flatMap(guardScalars).some(({ text }) => new RegExp(reference).test(text))) return true;
  const value = String.raw`["'$\{]*(?:${spellingsIn(definition, step, reference)})(?::?-)?["'\}\])]*`;
  const shellOrPython = [
    String.raw`-[zn] +${value}`,
    String.raw`${value} *(?:==?|!=) *(?:""|'')`,
    String.raw`(?:""|'') *(?:==?|!=) *${value}`,
    String.raw`(?:\[|\btest|\bif(?: not)?) +(?:! +)?[\w.]{0,20}[[(]?${value} *(?:\]|:|\|\||&&)`,
    String.raw`["']?\b(?<pad>\w)${value} *(?:==?|!=) *["']?\k<pad>\b`,
    String.raw`(?:\$\{#|\blen\()${value} *(?:-eq|-gt|-ne|==|!=|>) *0\b`,
    String.raw`\bcase +${value} +in[^]{0,200}?(?:""|'')\)`,
  ];
  const text = [step.script, ...step.command, ...step.args].map((scalar) => scalar?.text ?? '').join('\n');
  return new RegExp(shellOrPython.join('|')).test(text.replace(/^[ \t]*#.*/gm, ''));
}

/** True also where the Task is unknown or uses a StepAction, since the test may be in a script that is not seen. */
export function handlesEmptyParam({ definition, params }: PlannedTask, mention: Mention): boolean {
  if (definition === undefined || definition.steps.some((step) => step.ref !== undefined)) return true;
  const param = params.find(({ value }) => templatesIn(value).includes(mention.template));
  const reference =
    param === undefined
      ? escaped(mention.reference.text)
      : String.raw`\$\((?:inputs\.)?params(?:\.|\[["'])${escaped(param.name)}(?:["']\])?\)`;
  return definition.steps.some((step) => testsForEmpty(definition, step, reference));
}
