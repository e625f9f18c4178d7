import { whyResultIsUndeclared } from '../../engine/call-checks.ts';
import { type Mention, type Plan, taskNamed } from '../../engine/plan.ts';
import { type ResultTarget, resultTargetsOf } from '../../tekton/references.ts';
import { placeOf } from '../../tekton/template.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { isTemplated } from '../../yaml/templates.ts';
import type { CheckContext, Problem, Rule } from '../rule.ts';
import { type PipelineSite, pipelineSites } from './call-sites.ts';
import { canCheckWiring } from './checkable.ts';
import { failureProblem } from './consequences.ts';
import { namesOf } from './names.ts';

type Explanation = Pick<Problem, 'message' | 'related' | 'help'>;

function explainUndeclared(context: CheckContext, plan: Plan, target: ResultTarget): Explanation | undefined {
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
  if (producer.definedIn === undefined || !canCheckWiring(context, producer.definedIn, producer.source))
    return undefined;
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
  site: PipelineSite,
  reader: string,
  mentions: readonly Mention[],
): Iterable<Problem> {
  const seen = new Set<string>();
  for (const { reference, template } of mentions) {
    for (const target of resultTargetsOf(reference)) {
      const explanation = explainUndeclared(context, site.plan, target);
      if (explanation === undefined || seen.has(explanation.message)) continue;
      seen.add(explanation.message);
      yield failureProblem(site, 'start', {
        ...explanation,
        message: `${reader} reads ${explanation.message}`,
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
    for (const site of pipelineSites(context)) {
      const { resource, plan } = site;
      for (const task of plan.tasks)
        if (task.mentions.length > 0 && canCheckWiring(context, resource, task.source))
          yield* undeclared(context, { ...site, task }, quote(task.name), task.mentions);
      for (const { name, mentions } of canCheckWiring(context, resource) ? plan.results : [])
        yield* undeclared(context, site, `the result ${quote(name)}`, mentions);
    }
  },
};
