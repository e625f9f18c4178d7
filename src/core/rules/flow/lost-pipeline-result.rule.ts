import type { Analysis } from '../../analysis/analysis.ts';
import { any } from '../../analysis/logic/combine.ts';
import { runSucceeds } from '../../analysis/questions.ts';
import { runView } from '../../analysis/run-view.ts';
import type { Question } from '../../analysis/view.ts';
import { type Mention, placeOfMention, type PlannedTask, taskNamed } from '../../engine/plan.ts';
import { quote, shortList } from '../../text/wording.ts';
import { WITH_A_DEFAULT } from '../advice.ts';
import { analysesOf, witnessOf } from '../analyses.ts';
import { placesOf } from '../former-ids.ts';
import type { Problem, Rule } from '../rule.ts';
import { absenceIn } from './absence.ts';
import { isSwitchedOff } from './intent.ts';
import { neverRunningTasks } from './never-running-tasks.ts';

/** A task's result that the pipeline result of this name reads. */
interface Read {
  readonly name: string;
  readonly mention: Mention;
}

function problemWhere(
  analysis: Analysis,
  producer: PlannedTask,
  reads: readonly Read[],
  cause: Question,
): Problem | undefined {
  const example = analysis.witness(`whether the results of ${quote(producer.name)} can be lost`, (view) =>
    view.and(
      view.and(
        any(
          view,
          reads.map(({ mention }) => view.absent(mention)),
        ),
        runSucceeds(view),
      ),
      cause(view),
    ),
  );
  if (example === undefined) return undefined;
  const view = runView(example.state);
  const lost = reads.filter(({ mention }) => view.absent(mention));
  const absence = lost[0] && absenceIn(example.state, lost[0].mention);
  if (lost[0] === undefined || absence === undefined) return undefined;
  const names = [...new Set(lost.map(({ name }) => name))];
  return {
    message: `the run ends well without its ${names.length === 1 ? 'result' : 'results'} ${shortList(names)} when ${absence.phrase}`,
    place: placeOfMention(lost[0].mention),
    label: 'so this is left out, with no error',
    related: absence.labels,
    help: `see that whatever reads the run's results copes without it; or ${WITH_A_DEFAULT}`,
    pipeline: analysis.plan.name,
    task: producer.name,
    witness: witnessOf(example),
  };
}

function* problemsFor(analysis: Analysis): Generator<Problem> {
  const { plan } = analysis;
  const reads = plan.results.flatMap(({ name, mentions }) =>
    mentions.filter(({ covered }) => !covered).map((mention) => ({ name, mention })),
  );
  for (const producer of new Set(reads.flatMap(({ mention }) => taskNamed(plan, mention.target.task) ?? []))) {
    if (neverRunningTasks(analysis).has(producer)) continue;
    const ofProducer = reads.filter(({ mention }) => mention.target.task === producer.name);
    const anyLoss = problemWhere(analysis, producer, ofProducer, (view) => view.true);
    if (anyLoss === undefined) continue;
    const unmeant = problemWhere(analysis, producer, ofProducer, (view) => view.not(isSwitchedOff(view, producer)));
    yield unmeant === undefined
      ? { ...anyLoss, unlessEnforced: { atMost: 'info' } }
      : { ...unmeant, formerly: placesOf(anyLoss) };
  }
}

export const rule: Rule = {
  id: 'flow/lost-pipeline-result',
  level: 'warning',
  summary: 'A run can end well without one of its results',
  check: (context) => analysesOf(context).flatMap((analysis) => [...problemsFor(analysis)]),
};
