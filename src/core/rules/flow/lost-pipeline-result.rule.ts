import { any } from '../../analysis/logic/combine.ts';
import { runSucceeds } from '../../analysis/questions.ts';
import { runView } from '../../analysis/run-view.ts';
import type { Question } from '../../analysis/view.ts';
import { placeOfMention, taskNamed } from '../../engine/plan.ts';
import { quote, shortList } from '../../text/wording.ts';
import { analysesOf, witnessOf } from '../analyses.ts';
import type { Problem, Rule } from '../rule.ts';
import { absenceIn } from './absence.ts';
import { neverRunningTasks } from './never-running-tasks.ts';

export const rule: Rule = {
  id: 'flow/lost-pipeline-result',
  level: 'warning',
  summary: 'A run can end well without one of its results',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOf(context)) {
      const { plan } = analysis;
      const reads = plan.results.flatMap(({ name, mentions }) =>
        mentions.filter(({ covered }) => !covered).map((mention) => ({ name, mention })),
      );
      for (const producer of new Set(reads.flatMap(({ mention }) => taskNamed(plan, mention.target.task) ?? []))) {
        const ofProducer = reads.filter(({ mention }) => mention.target.task === producer.name);
        const isLost: Question = (view) =>
          view.and(
            any(
              view,
              ofProducer.map(({ mention }) => view.absent(mention)),
            ),
            runSucceeds(view),
          );
        const example = neverRunningTasks(analysis).has(producer)
          ? undefined
          : analysis.witness(`whether the results of ${quote(producer.name)} can be lost`, isLost);
        if (example === undefined) continue;
        const view = runView(example.state);
        const lost = ofProducer.filter(({ mention }) => view.absent(mention));
        const absence = lost[0] && absenceIn(example.state, lost[0].mention);
        if (lost[0] === undefined || absence === undefined) continue;
        const names = [...new Set(lost.map(({ name }) => name))];
        yield {
          message: `the run ends well without its ${names.length === 1 ? 'result' : 'results'} ${shortList(names)} when ${absence.phrase}`,
          place: placeOfMention(lost[0].mention),
          label: 'so this is left out, with no error',
          related: absence.labels,
          help: `have ${quote(producer.name)} always run and write a value, or give the result a default`,
          pipeline: plan.name,
          task: producer.name,
          witness: witnessOf(example),
        };
      }
    }
  },
};
