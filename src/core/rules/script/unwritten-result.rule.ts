import type { Analysis, Example } from '../../analysis/analysis.ts';
import { all, any } from '../../analysis/logic/combine.ts';
import { succeeded } from '../../analysis/questions.ts';
import { WITH_FAILURES } from '../../analysis/space.ts';
import type { Question } from '../../analysis/view.ts';
import { isRequired } from '../../engine/finish.ts';
import {
  type Mention,
  placeOfMention,
  type Plan,
  type PlannedResult,
  type PlannedTask,
  taskAt,
} from '../../engine/plan.ts';
import { stateOf } from '../../engine/state.ts';
import { quote, quotedList } from '../../text/wording.ts';
import { isRemote, WITH_A_DEFAULT } from '../advice.ts';
import { analysesOf, witnessOf } from '../analyses.ts';
import type { Problem, Rule } from '../rule.ts';

interface Read {
  readonly mention: Mention;
  /** Absent for a pipeline result. */
  readonly reader: PlannedTask | undefined;
}

/** The reads of a task's results that no default covers. */
function readsOf(plan: Plan, producer: PlannedTask): Read[] {
  const reads = [
    ...producer.children
      .map((child) => taskAt(plan, child))
      .flatMap((reader) => reader.mentions.map((mention) => ({ mention, reader }))),
    ...plan.results.flatMap((result) => result.mentions.map((mention) => ({ mention, reader: undefined }))),
  ];
  return reads.filter(({ mention }) => mention.target.task === producer.name && !mention.covered);
}

interface Harm {
  readonly consequence: string;
  readonly read: Read | undefined;
  readonly example: Example;
  /**
   * The reader is guarded on another result of the same task, which may be there to say that this one is not written.
   */
  readonly mayBeMeant?: boolean;
}

/** The most serious effect of a result's absence. Making a guard false comes last, because the author may intend it. */
function harmOf(
  analysis: Analysis,
  producer: PlannedTask,
  result: PlannedResult,
  reads: readonly Read[],
): Harm | undefined {
  const topic = `what the absence of ${producer.name}.${result.name} does`;
  const find = (harm: Question): Example | undefined =>
    analysis.witness(
      topic,
      (view) => all(view, [succeeded(view, producer), view.not(view.wrote(producer, result.name)), harm(view)]),
      { assuming: [WITH_FAILURES] },
    );
  for (const verdict of ['cannot-start', 'hangs', undefined, 'missing-result', 'guard'] as const) {
    const candidates = reads.filter(({ reader }) => (reader === undefined) === (verdict === undefined));
    const example = find((view) =>
      any(
        view,
        candidates.map(({ reader, mention }) => {
          if (reader === undefined || verdict === undefined)
            return view.and(view.absent(mention), view.ends('CouldntGetPipelineResult'));
          const isDueToAbsence =
            verdict === 'guard' && mention.site !== 'when'
              ? all(
                  view,
                  reader.guards.map((guard) => view.guardHoldsAsMeant(reader, guard)),
                )
              : view.true;
          return all(view, [view.absent(mention), view.verdict(reader, verdict), isDueToAbsence]);
        }),
      ),
    );
    if (example === undefined) continue;
    const decidedSo = ({ reader }: Read): boolean => {
      const current = stateOf(example.state, reader);
      return 'cause' in current && current.cause.kind === verdict;
    };
    const read = candidates.find(decidedSo) ?? candidates[0];
    const consequence =
      verdict === undefined || verdict === 'cannot-start'
        ? 'the run fails'
        : verdict === 'hangs'
          ? 'the run hangs'
          : `${quote(read?.reader?.name ?? '')} is skipped`;
    const isGuardedOnSibling = ({ reader, mention }: Read): boolean =>
      mention.site !== 'when' &&
      reader?.mentions.some(
        ({ site, target }) => site === 'when' && target.task === producer.name && target.result !== result.name,
      ) === true;
    return { consequence, read, example, mayBeMeant: verdict === 'guard' && candidates.every(isGuardedOnSibling) };
  }
  return undefined;
}

function failureUnderTep48(analysis: Analysis, producer: PlannedTask, result: PlannedResult): Harm | undefined {
  const example = analysis.witness(
    `whether ${quote(producer.name)} runs`,
    (view) => view.and(view.verdict(producer, 'runs'), view.not(view.wrote(producer, result.name))),
    {
      assuming: [{ ...WITH_FAILURES, failures: false }],
    },
  );
  return example && { consequence: 'the task fails under tep-0048', read: undefined, example };
}

function* problemsFor(analysis: Analysis, producer: PlannedTask): Generator<Problem> {
  const { plan, factsOf } = analysis;
  const reads = readsOf(plan, producer);
  const atRisk = producer.results.flatMap((result) => {
    const ofResult = reads.filter(({ mention }) => mention.target.result === result.name);
    const facts =
      (ofResult.length > 0 || isRequired(plan, result)) && !result.optional
        ? factsOf(plan, producer, result, 'gaps')
        : undefined;
    return facts?.written === 'sometimes' || facts?.written === 'never'
      ? [{ result, reads: ofResult, facts, cause: facts.gaps[0]?.place.start }]
      : [];
  });
  // Results that one early exit leaves unwritten are one finding.
  for (const cause of new Set(atRisk.map((each) => each.cause))) {
    const group = atRisk.filter((each) => each.cause === cause);
    const harms = group.flatMap(
      ({ result, reads: ofResult }) =>
        (isRequired(plan, result)
          ? failureUnderTep48(analysis, producer, result)
          : harmOf(analysis, producer, result, ofResult)) ?? [],
    );
    const harm = harms.find(({ consequence }) => consequence === 'the run fails') ?? harms[0];
    const [first] = group;
    if (harm === undefined || first === undefined) continue;
    const [gap, ...otherGaps] = first.facts.gaps;
    const names = quotedList(group.map(({ result }) => result.name));
    yield {
      message: `${quote(producer.name)} ${gap === undefined ? 'never writes' : 'can succeed without writing'} ${names}, and ${gap === undefined ? 'so' : 'then'} ${harm.consequence}`,
      place: gap?.place ?? first.result.place ?? producer.place,
      label: gap?.label ?? 'no step writes this',
      related: [
        ...otherGaps.slice(0, 2),
        ...(harm.read === undefined ? [] : [{ place: placeOfMention(harm.read.mention), label: 'and this reads it' }]),
      ],
      help: isRemote(plan, producer)
        ? `the Task is remote, so let its readers do without the result; or ${WITH_A_DEFAULT}`
        : `write it on every path: an empty value at the top of the script will do, as in printf '' > "$(results.${first.result.name}.path)"`,
      pipeline: plan.name,
      task: producer.name,
      witness: witnessOf(harm.example),
      atMost: harms.every(({ mayBeMeant }) => mayBeMeant) ? 'info' : undefined,
    };
  }
}

export const rule: Rule = {
  id: 'script/unwritten-result',
  level: 'warning',
  summary: 'A script can exit 0 without writing a result that is read',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOf(context))
      for (const producer of analysis.plan.tasks) yield* problemsFor(analysis, producer);
  },
};
