import { whyResultIsUndeclared } from '../../engine/call-checks.ts';
import { type Mention, type Plan, taskNamed } from '../../engine/plan.ts';
import { type ResultTarget, resultTargetsOf } from '../../tekton/references.ts';
import { placeOf } from '../../tekton/template.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { isTemplated } from '../../yaml/templates.ts';
import type { CheckContext, Problem, Rule } from '../rule.ts';
import { failure } from './consequences.ts';
import { isJudged } from './judged.ts';
import { namesOf } from './names.ts';
import { type PipelineSetting, pipelineSettings } from './settings.ts';

type Fault = Pick<Problem, 'message' | 'related' | 'help'>;

function faultOf(context: CheckContext, plan: Plan, target: ResultTarget): Fault | undefined {
  const why = whyResultIsUndeclared(plan, target);
  if (why === undefined) return undefined;
  const producer = taskNamed(plan, target.task);
  const from = `${quote(target.result)} from ${quote(target.task)}`;
  if (producer === undefined) {
    const names = namesOf(plan.tasks);
    if (names.some(isTemplated)) return undefined;
    return { message: `${from}, which is not a task`, help: suggestion(target.task, names) };
  }
  const related = [
    {
      place: producer.definedIn?.kind === 'Task' ? producer.definedIn.nameNode : producer.place,
      label: 'defined here',
    },
  ];
  if (why === 'child-pipeline')
    return {
      message: `${from}, and Tekton does not pass on the results of a child pipeline`,
      related,
      help: 'share the value through a workspace',
    };
  if (producer.definedIn === undefined || !isJudged(context, producer.definedIn, producer.source)) return undefined;
  const declared = namesOf(producer.results);
  if (declared.some(isTemplated)) return undefined;
  const isDotted = declared.includes(`${target.result}.${target.key}`);
  return {
    message: `${from}, which declares no such result`,
    related,
    help: isDotted
      ? 'Tekton takes what follows a dot for the key of an object; rename the result'
      : (suggestion(target.result, declared) ?? 'add it to the "results" of the Task'),
  };
}

function* undeclared(
  context: CheckContext,
  setting: PipelineSetting,
  reader: string,
  mentions: readonly Mention[],
): Iterable<Problem> {
  const seen = new Set<string>();
  for (const { reference, template } of mentions) {
    for (const target of resultTargetsOf(reference)) {
      const fault = faultOf(context, setting.plan, target);
      if (fault === undefined || seen.has(fault.message)) continue;
      seen.add(fault.message);
      yield failure(setting, 'start', {
        ...fault,
        message: `${reader} reads ${fault.message}`,
        place: placeOf(template, reference),
      });
    }
  }
}

export const rule: Rule = {
  id: 'wiring/undeclared-result',
  level: 'error',
  summary: 'A result is read that its task does not declare',
  *check(context): Iterable<Problem> {
    for (const setting of pipelineSettings(context)) {
      const { resource, plan } = setting;
      for (const task of plan.tasks)
        if (task.mentions.length > 0 && isJudged(context, resource, task.source))
          yield* undeclared(context, { ...setting, task }, quote(task.name), task.mentions);
      for (const { name, mentions } of isJudged(context, resource) ? plan.results : [])
        yield* undeclared(context, setting, `the result ${quote(name)}`, mentions);
    }
  },
};
