import { all } from '../../analysis/logic/combine.ts';
import { aggregateStatuses, runSucceeds } from '../../analysis/questions.ts';
import type { Question } from '../../analysis/view.ts';
import type { PlannedGuard, PlannedTask } from '../../engine/plan.ts';
import { mayContinue } from '../../engine/possible-skips.ts';
import { stateOf } from '../../engine/state.ts';
import { textOf } from '../../text/span.ts';
import { quote } from '../../text/wording.ts';
import { analysesOf, witnessOf } from '../analyses.ts';
import type { Problem, Rule } from '../rule.ts';
import { comparison } from './status-comparison.ts';

/** Whether the guard holds for `Failed` and not for success, or the other way round. Nothing if it treats them alike. */
function isForFailure(guard: PlannedGuard): boolean | undefined {
  const [failed, succeeded] = [comparison(guard, 'Failed'), comparison(guard, 'Succeeded')];
  if (failed !== undefined) return failed.negated === succeeded?.negated ? undefined : !failed.negated;
  return succeeded?.negated;
}

/** It reads a task's reason, which tells an ignored failure from another, or it is there to fail the run after all. */
function knowsOfIgnoredFailures({ source, definition }: PlannedTask): boolean {
  const { script, command = [], args = [] } = definition?.steps.at(-1) ?? {};
  const last =
    script?.text ??
    [...command, ...args]
      .map(({ text }) => text)
      .join(' ')
      .replace(/^\S*sh -\w*c /, '');
  const endsInFailure = /(?:^|\n|; *)(?:(?:\w+\.)?exit[ (][1-9]\d*\)?|(?:\/bin\/)?false)\s*$/.test(last);
  return endsInFailure || /\$\(tasks\.[\w-]+\.reason\)/.test(textOf(source.node));
}

function misled(task: PlannedTask, guard: PlannedGuard, forFailure: boolean): Question {
  return (view) => {
    const others = task.guards.filter((each) => each !== guard).map((each) => view.guardHolds(task, each));
    const effect = forFailure ? [view.verdict(task, 'runs')] : [view.not(view.guardHolds(task, guard)), ...others];
    return all(view, [aggregateStatuses(view).get('Failed') ?? view.not(view.true), runSucceeds(view), ...effect]);
  };
}

export const rule: Rule = {
  id: 'flow/ignored-failure',
  level: 'warning',
  summary: 'A guard takes "Failed" for a failed run, where "onError: continue" lets the run succeed',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOf(context)) {
      const { plan } = analysis;
      const forgiven = plan.tasks.filter((task) => !task.isFinally && mayContinue(task));
      for (const task of forgiven.length === 0 ? [] : plan.tasks.filter(({ isFinally }) => isFinally)) {
        for (const guard of knowsOfIgnoredFailures(task) ? [] : task.guards) {
          const forFailure = isForFailure(guard);
          if (forFailure === undefined) continue;
          const topic = `whether ${quote(task.name)} can see "Failed" in a run that succeeds`;
          const example = analysis.witness(topic, misled(task, guard, forFailure));
          const failed = example && forgiven.find((each) => stateOf(example.state, each).phase === 'Failed');
          if (example === undefined || failed === undefined) continue;
          const { values, cel, input } = guard.source;
          yield {
            message: `${quote(task.name)} ${forFailure ? 'runs' : 'is skipped'} although the run succeeds: $(tasks.status) is "Failed" when ${quote(failed.name)} fails, even with "onError: continue"`,
            place: values.find(({ text }) => text === 'Failed') ?? cel ?? input ?? guard.place,
            label: 'this does not tell how the run ends',
            related: [{ place: failed.onError?.node ?? failed.place, label: 'the run goes on, and succeeds' }],
            help: 'test $(tasks.NAME.status) of the tasks that must succeed; $(tasks.NAME.reason) is "FailureIgnored" for one that need not',
            pipeline: plan.name,
            task: task.name,
            witness: witnessOf(example),
            // To hold back what follows success until every task has passed is probably meant.
            atMost: forFailure ? undefined : 'info',
          };
          break;
        }
      }
    }
  },
};
