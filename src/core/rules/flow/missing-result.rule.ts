import type { Analysis } from '../../analysis/analysis.ts';
import { producerOf } from '../../analysis/inputs.ts';
import { constant } from '../../analysis/logic/combine.ts';
import { firstAbsentIs, succeeded } from '../../analysis/questions.ts';
import { WITH_FAILURES } from '../../analysis/space.ts';
import type { Question } from '../../analysis/view.ts';
import { placeOfMention, type Plan, type PlannedTask } from '../../engine/plan.ts';
import { stateOf } from '../../engine/state.ts';
import { quote, shortList } from '../../text/wording.ts';
import { isRemote, sameGuardOffer, WITH_A_DEFAULT } from '../advice.ts';
import { analysesOf, witnessOf } from '../analyses.ts';
import type { Problem, Rule } from '../rule.ts';
import { type Absence, absenceIn, isNotOmittedByScript, readersByProducer } from './absence.ts';

/**
 * Whether the reader cannot start for lack of this producer's result. A reader that does not wait for its producer is
 * left to `wiring/unordered-result`.
 */
function cannotStartWithout(reader: PlannedTask, producer: PlannedTask): Question {
  const isOrdered = reader.parents.every(({ viaTemplate }) => viaTemplate?.waitsIfAnyRuns === undefined);
  return (view) =>
    view.and(
      view.verdict(reader, 'cannot-start'),
      firstAbsentIs(view, reader, (mention) =>
        isOrdered && mention.target.task === producer.name
          ? isNotOmittedByScript(view, mention)
          : constant(view, false),
      ),
    );
}

function helpFor(plan: Plan, reader: PlannedTask, { producer, isSkipped }: Absence): string {
  const [name, source] = [quote(reader.name), quote(producer.name)];
  if (!isSkipped && isRemote(plan, producer)) return `let ${name} do without the result; or ${WITH_A_DEFAULT}`;
  if (!isSkipped)
    return `let ${source} succeed with it written, as "onError: continue" on a step allows; or ${WITH_A_DEFAULT}`;
  return `give ${name} the same guard as ${source}: a result that only a matrix or a step reads fails the run, where one that a param reads would skip the task`;
}

function problemFor(
  analysis: Analysis,
  producer: PlannedTask,
  [reader, ...others]: readonly PlannedTask[],
): Problem | undefined {
  if (reader === undefined) return undefined;
  const { plan } = analysis;
  const example = analysis.witness(
    `whether ${quote(reader.name)} can fail to start`,
    cannotStartWithout(reader, producer),
  );
  const mention = example && stateOf(example.state, reader).evidence?.firstAbsent;
  const absence = mention && absenceIn(example.state, mention);
  if (example === undefined || mention === undefined || absence === undefined)
    return problemFor(analysis, producer, others);
  const nor = others.length > 0 ? `, nor can ${shortList(others.map(({ name }) => name))}` : '';
  const hang = plan.tasks.some(({ isFinally }) => isFinally)
    ? '; Tekton may then hang instead of running the finally tasks'
    : '';
  return {
    message: `the run fails when ${absence.phrase}: ${quote(reader.name)} cannot start without the result ${quote(mention.target.result)}${nor}${hang}`,
    place: placeOfMention(mention),
    label: 'so this result can be missing',
    related: absence.labels,
    help: helpFor(plan, reader, absence),
    offer: absence.isSkipped ? sameGuardOffer(absence.producer, [reader]) : undefined,
    pipeline: plan.name,
    task: reader.name,
    witness: witnessOf(example),
  };
}

function taskProblems(analysis: Analysis): Problem[] {
  return [...readersByProducer(analysis.plan)].flatMap(([producer, readers]) => {
    const topic = `whether the readers of ${quote(producer.name)} can fail to start`;
    return (
      problemFor(
        analysis,
        producer,
        readers.filter((reader) => analysis.can(topic, cannotStartWithout(reader, producer), [WITH_FAILURES]) === true),
      ) ?? []
    );
  });
}

function* pipelineResultProblems(analysis: Analysis): Generator<Problem> {
  const { plan } = analysis;
  for (const { name, mentions } of plan.results) {
    for (const mention of mentions.filter(
      ({ target, covered }) => !covered && producerOf(plan, target).result?.optional === true,
    )) {
      const fails: Question = (view) =>
        view.and(
          view.and(view.absent(mention), succeeded(view, producerOf(plan, mention.target).task)),
          view.ends('CouldntGetPipelineResult'),
        );
      const example = analysis.witness(`whether the pipeline result ${quote(name)} can fail the run`, fails);
      if (example === undefined) continue;
      yield {
        message: `the run fails when ${quote(mention.target.task)} does not write ${quote(mention.target.result)}: the pipeline result ${quote(name)} needs it`,
        place: placeOfMention(mention),
        help: `"optional" gives no value; ${WITH_A_DEFAULT}`,
        pipeline: plan.name,
        witness: witnessOf(example),
      };
    }
  }
}

export const rule: Rule = {
  id: 'flow/missing-result',
  level: 'warning',
  summary: 'A run can fail because a result is absent',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOf(context)) {
      yield* taskProblems(analysis);
      yield* pipelineResultProblems(analysis);
    }
  },
};
