import type { Analysis, Example } from '../../analysis/analysis.ts';
import { all } from '../../analysis/logic/combine.ts';
import { firstAbsentIs, guardsHoldAsMeant } from '../../analysis/questions.ts';
import type { Question } from '../../analysis/view.ts';
import { placeOfGuards, placeOfMention, type PlannedTask } from '../../engine/plan.ts';
import { stateOf } from '../../engine/state.ts';
import { quote } from '../../text/wording.ts';
import { WITH_A_DEFAULT } from '../advice.ts';
import { analysesOf, witnessOf } from '../analyses.ts';
import { placesOf } from '../former-ids.ts';
import type { Problem, Rule } from '../rule.ts';
import { absenceIn, isNotOmittedByScript } from './absence.ts';
import { type Harm, harmsOfLosing } from './finally-purpose.ts';
import { neverRunningTasks } from './never-running-tasks.ts';

function skippedDespiteGuards(task: PlannedTask): Question {
  return (view) =>
    all(view, [
      view.verdict(task, 'missing-result'),
      guardsHoldAsMeant(view, task),
      firstAbsentIs(view, task, (mention) => isNotOmittedByScript(view, mention)),
    ]);
}

function problemIn(example: Example | undefined, task: PlannedTask, harm?: Harm): Problem | undefined {
  const mention = example && stateOf(example.state, task).evidence?.firstAbsent;
  const absence = mention && absenceIn(example.state, mention);
  if (example === undefined || mention === undefined || absence === undefined) return undefined;
  const name = quote(task.name);
  const guard = `guard it on $(tasks.${mention.target.task}.status) being Succeeded`;
  return {
    message: `the finally task ${name} is skipped when ${absence.phrase}${harm ? `, although ${harm.although}` : ''}`,
    place: placeOfMention(mention),
    label: 'so this result is missing',
    related: [
      ...absence.labels,
      ...(task.guards.length > 0 ? [{ place: placeOfGuards(task), label: 'this guard holds' }] : []),
    ],
    help: harm
      ? `let ${name} do without the result, or pass the value through a workspace; or ${WITH_A_DEFAULT}`
      : `if ${name} is needed then, pass the value through a workspace; if not, ${guard} to say so`,
    pipeline: example.state.plan.name,
    task: task.name,
    witness: witnessOf(example),
  };
}

function problemFor(analysis: Analysis, task: PlannedTask): Problem | undefined {
  const topic = `whether ${quote(task.name)} can be lost`;
  const isLost = skippedDespiteGuards(task);
  const candidate = analysis.witness(topic, isLost);
  const anyLoss = problemIn(candidate, task);
  if (anyLoss === undefined) return undefined;
  for (const harm of harmsOfLosing(analysis.plan, task)) {
    const example = analysis.witness(topic, (view) => view.and(isLost(view), harm.happens(view)), { candidate });
    const harmful = problemIn(example, task, harm);
    if (harmful !== undefined) return { ...harmful, formerly: placesOf(anyLoss) };
  }
  return { ...anyLoss, unlessEnforced: { atMost: 'info' } };
}

export const rule: Rule = {
  id: 'flow/finally-skipped',
  level: 'warning',
  summary: 'A finally task is lost, for a missing result, in a case that it is there for',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOf(context)) {
      for (const task of analysis.plan.tasks.filter(({ isFinally, mentions }) => isFinally && mentions.length > 0)) {
        const problem = neverRunningTasks(analysis).has(task) ? undefined : problemFor(analysis, task);
        if (problem !== undefined) yield problem;
      }
    }
  },
};
