import { type Mention, taskNamed } from '../../engine/plan.ts';
import { resultShapeIn } from '../../engine/value-types.ts';
import { placeOf, templatesIn } from '../../tekton/template.ts';
import { typeWithArticle } from '../../tekton/value.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { type PipelineSite, pipelineSites } from './call-sites.ts';
import { canCheckWiring } from './checkable.ts';
import { whyFailureMayNotMatter } from './consequences.ts';

function* selectorProblems(
  site: PipelineSite,
  name: string,
  { reference, target, template }: Mention,
): Iterable<Problem> {
  const { plan } = site;
  const shape = resultShapeIn(plan, target);
  if (shape?.type === undefined || reference.fallbacks.length > 0) return;
  const { type, keys } = shape;
  const { key, index } = target;
  const whole = `$(${target.section}.${target.task}.results.${target.result}${type === 'string' ? '' : '[*]'})`;
  const common = {
    place: placeOf(template, reference),
    related: [{ place: shape.place, label: `is ${typeWithArticle(type)}` }],
    help: `write ${whole}`,
  };
  if (key !== undefined && !keys.includes(key)) {
    const isSure =
      type !== 'object' && whyFailureMayNotMatter({ ...site, task: taskNamed(plan, target.task) }) === undefined;
    yield {
      ...common,
      message: `a run ${isSure ? 'fails' : 'can fail'} at its end: the result ${quote(name)} reads the key ${quote(key)}, which ${quote(target.result)} does not have`,
      help: suggestion(key, keys) ?? common.help,
      atMost: isSure ? undefined : 'warning',
    };
  } else if (type === 'array' && index === undefined) {
    yield {
      ...common,
      message: `the result ${quote(name)} gets only the first item of ${quote(target.result)}`,
      atMost: 'warning',
    };
  } else if (type === 'string' && index === '*') {
    yield {
      ...common,
      message: `${reference.text} stays as text: ${quote(target.result)} is a string`,
      atMost: 'warning',
    };
  }
}

function* problemsIn(site: PipelineSite): Iterable<Problem> {
  for (const { name, value, mentions } of site.plan.results) {
    for (const mention of mentions) yield* selectorProblems(site, name, mention);
    for (const template of templatesIn(value)) {
      // Tekton does not see a reference with quotes in it, and Triggers replaces its own.
      const nonResults = template.references.filter(
        ({ target, text }) => target.kind !== 'result' && !/['"]|^\$\((?:tt\.|uid\))/.test(text),
      );
      for (const reference of nonResults) {
        yield {
          message: `a run fails at its end: the result ${quote(name)} reads ${reference.text}, and may read only the results of tasks`,
          place: placeOf(template, reference),
          help: 'have a task write the value as a result',
          atMost: site.parent && 'warning',
        };
      }
    }
  }
}

export const rule: Rule = {
  id: 'wiring/pipeline-result',
  level: 'error',
  summary: "A pipeline's result picks a part that its source does not have, or reads something other than a result",
  *check(context): Iterable<Problem> {
    for (const site of pipelineSites(context))
      if (canCheckWiring(context, site.resource))
        for (const problem of problemsIn(site)) yield { ...problem, pipeline: site.plan.name };
  },
};
