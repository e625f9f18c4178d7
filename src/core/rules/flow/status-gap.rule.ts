import { all } from '../../analysis/logic/combine.ts';
import { aggregateStatuses } from '../../analysis/questions.ts';
import type { Question } from '../../analysis/view.ts';
import { placeOfGuards, type PlannedGuard, type PlannedTask } from '../../engine/plan.ts';
import { stateOf } from '../../engine/state.ts';
import { lineText, positionOf, textOf } from '../../text/span.ts';
import type { TextEdit } from '../../text/text-edits.ts';
import { quote } from '../../text/wording.ts';
import { field, type ScalarNode } from '../../yaml/nodes.ts';
import { analysesOf, witnessOf } from '../analyses.ts';
import type { Problem, Rule } from '../rule.ts';
import { comparison } from './status-comparison.ts';

function addCompleted(guard: PlannedGuard, succeeded: ScalarNode): TextEdit[] | undefined {
  const list = field(guard.source.node, 'values');
  if (list?.kind !== 'list' || !list.items.includes(succeeded) || succeeded.anchored || list.anchored) return undefined;
  const { file, start, end } = succeeded;
  const completed = textOf(succeeded).replace('Succeeded', 'Completed');
  if (list.flow) return [{ file, start: end, end, text: `, ${completed}` }];
  const { line, column } = positionOf(file, start);
  const lineEnd = start - column + 1 + lineText(file, line).length;
  const lead = file.text.slice(start - column + 1, start);
  if (!/^ *- +$/.test(lead) || !/^(["']?)Succeeded\1$/.test(textOf(succeeded))) return undefined;
  return [
    { file, start: lineEnd, end: lineEnd, text: `${file.text[lineEnd] === '\r' ? '\r\n' : '\n'}${lead}${completed}` },
  ];
}

function takesCompletedForFailure(task: PlannedTask, guard: PlannedGuard, negated: boolean): Question {
  return (view) => {
    const others = task.guards.filter((each) => each !== guard).map((each) => view.guardHolds(task, each));
    const effect = negated
      ? [view.verdict(task, 'runs')]
      : [view.verdict(task, 'guard'), view.not(view.guardHolds(task, guard)), ...others];
    return all(view, [aggregateStatuses(view).get('Completed') ?? view.not(view.true), ...effect]);
  };
}

export const rule: Rule = {
  id: 'flow/status-gap',
  level: 'warning',
  summary: 'A guard takes "Succeeded" for success where "Completed" can occur',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOf(context)) {
      const { plan } = analysis;
      const finals = plan.tasks.filter(({ isFinally }) => isFinally);
      // A task for "Completed" alone shows that the author tells the two apart.
      const isDeliberate = finals.some(({ guards }) =>
        guards.some(
          (guard) =>
            comparison(guard, 'Completed')?.negated === false &&
            !comparison(guard, 'Succeeded') &&
            !comparison(guard, 'Failed'),
        ),
      );
      for (const task of isDeliberate ? [] : finals) {
        for (const guard of task.guards) {
          const found = comparison(guard, 'Succeeded');
          if (found === undefined || task.guards.some((each) => comparison(each, 'Completed') !== undefined)) continue;
          const example = analysis.witness(
            `whether ${quote(task.name)} can see "Completed"`,
            takesCompletedForFailure(task, guard, found.negated),
          );
          const skipped =
            example && plan.tasks.find((each) => !each.isFinally && stateOf(example.state, each).phase === 'Skipped');
          if (example === undefined || skipped === undefined) continue;
          const value = guard.source.values.find(({ text }) => text === 'Succeeded');
          yield {
            message: `${quote(task.name)} ${found.negated ? 'runs' : 'is skipped'} after a run in which nothing failed: $(tasks.status) is "Completed", not "Succeeded", if any task was skipped`,
            place: value ?? guard.source.cel ?? guard.source.input ?? guard.place,
            label: '"Completed" is success too',
            related: [{ place: placeOfGuards(skipped), label: `${quote(skipped.name)} can be skipped` }],
            help: 'list "Completed" beside "Succeeded"',
            pipeline: plan.name,
            task: task.name,
            witness: witnessOf(example),
            fix: value && addCompleted(guard, value),
          };
        }
      }
    }
  },
};
