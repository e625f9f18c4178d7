import { firstAbsentIs } from '../../analysis/questions.ts';
import type { Question } from '../../analysis/view.ts';
import { type Mention, placeOfMention, type PlannedTask } from '../../engine/plan.ts';
import { stateOf } from '../../engine/state.ts';
import { quote } from '../../text/wording.ts';
import { analysesOf, witnessOf } from '../analyses.ts';
import type { Problem, Rule } from '../rule.ts';
import { absenceIn, isNotOmittedByScript } from './absence.ts';

function hangs(task: PlannedTask): Question {
  return (view) =>
    view.and(
      view.verdict(task, 'hangs'),
      firstAbsentIs(view, task, (mention) => isNotOmittedByScript(view, mention)),
    );
}

function helpFor(task: PlannedTask, { reference, target, site }: Mention): string {
  const param = `params: [{name: ${target.result}, value: ${JSON.stringify(reference.text)}}]`;
  const where = site === 'matrix' ? 'too' : `and read $(params.${target.result}) here`;
  return `pass the result as a param ${where}; Tekton then skips ${quote(task.name)} when it is missing:\n${param}`;
}

export const rule: Rule = {
  id: 'flow/run-hangs',
  level: 'warning',
  summary: 'A run can sit until its timeout, because a finally task neither starts nor is skipped',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOf(context)) {
      const { plan } = analysis;
      for (const task of plan.tasks.filter(({ isFinally, mentions }) => isFinally && mentions.length > 0)) {
        const name = quote(task.name);
        const example = analysis.witness(`whether ${name} can hang the run`, hangs(task));
        const mention = example && stateOf(example.state, task).evidence?.firstAbsent;
        const absence = mention && absenceIn(example.state, mention);
        if (example === undefined || mention === undefined || absence === undefined) continue;
        yield {
          message: `the run hangs until its timeout when ${absence.phrase}: the finally task ${name} neither starts nor is skipped`,
          place: placeOfMention(mention),
          label: 'so this result is missing',
          related: absence.labels,
          help: helpFor(task, mention),
          pipeline: plan.name,
          task: task.name,
          witness: witnessOf(example),
        };
      }
    }
  },
};
