import { all } from '../../analysis/logic/combine.ts';
import { firstAbsentIs, guardsHoldAsMeant } from '../../analysis/questions.ts';
import type { Question } from '../../analysis/view.ts';
import { placeOfGuards, placeOfMention, type PlannedTask } from '../../engine/plan.ts';
import { stateOf } from '../../engine/state.ts';
import { quote } from '../../text/wording.ts';
import { analysesOf, witnessOf } from '../analyses.ts';
import type { Problem, Rule } from '../rule.ts';
import { absenceIn, isNotOmittedByScript } from './absence.ts';
import { neverRunningTasks } from './never-running-tasks.ts';

function skippedDespiteGuards(task: PlannedTask): Question {
  return (view) =>
    all(view, [
      view.verdict(task, 'missing-result'),
      guardsHoldAsMeant(view, task),
      firstAbsentIs(view, task, (mention) => isNotOmittedByScript(view, mention)),
    ]);
}

export const rule: Rule = {
  id: 'flow/finally-skipped',
  level: 'warning',
  summary: 'A finally task is lost, for a missing result, in a case that its guard asks for',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOf(context)) {
      const { plan } = analysis;
      for (const task of plan.tasks.filter(({ isFinally, mentions }) => isFinally && mentions.length > 0)) {
        const name = quote(task.name);
        const example = neverRunningTasks(analysis).has(task)
          ? undefined
          : analysis.witness(`whether ${name} can be lost`, skippedDespiteGuards(task));
        const mention = example && stateOf(example.state, task).evidence?.firstAbsent;
        const absence = mention && absenceIn(example.state, mention);
        if (example === undefined || mention === undefined || absence === undefined) continue;
        const isGuarded = task.guards.length > 0;
        yield {
          message: `the finally task ${name} is skipped when ${absence.phrase}${isGuarded ? ', although its guard asks for it then' : ''}`,
          place: placeOfMention(mention),
          label: 'so this result is missing',
          related: [
            ...absence.labels,
            ...(isGuarded ? [{ place: placeOfGuards(task), label: 'this guard holds' }] : []),
          ],
          help: `pass the value through a workspace or give it a default; or, if ${name} is not needed then, guard it on $(tasks.${mention.target.task}.status) being Succeeded`,
          pipeline: plan.name,
          task: task.name,
          witness: witnessOf(example),
        };
      }
    }
  },
};
