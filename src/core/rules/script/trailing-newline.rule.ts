import type { Analysis } from '../../analysis/analysis.ts';
import { usualScenario } from '../../analysis/domains.ts';
import { runView } from '../../analysis/run-view.ts';
import { guardTemplates, placeOfMention, type Plan, type PlannedTask } from '../../engine/plan.ts';
import { simulate } from '../../engine/simulate.ts';
import type { ResultFacts } from '../../shell/script-facts.ts';
import { canWrite, sampleOf } from '../../shell/summarize-paths.ts';
import { quote } from '../../text/wording.ts';
import { isRemote } from '../advice.ts';
import { analysesOf, witnessOf } from '../analyses.ts';
import type { Problem, Rule, Witness } from '../rule.ts';
import { type NewlineComparison, newlineComparisons } from './newline-comparisons.ts';
import { type NewlineUse, newlineUses } from './newline-uses.ts';

/** A run in which the script writes just what the guard lists, and the newline makes the difference. */
function witness(
  analysis: Analysis,
  { reader, guard, producer, result, facts }: NewlineComparison,
): Witness | undefined {
  const { plan } = analysis;
  const listed = guardTemplates(guard).find(
    ({ text, references }) => references.length === 0 && canWrite(facts, `${text}\n`),
  );
  const value = listed === undefined ? sampleOf(facts, 'text') : `${listed.text}\n`;
  if (value === undefined) return undefined;
  const topic = `whether the guard of ${quote(reader.name)} sees a newline`;
  const reached = analysis.witness(topic, (view) =>
    view.and(view.wrote(producer, result.name), view.not(view.verdict(reader, 'stopping'))),
  );
  // If every value written breaks a CEL guard, no run ends normally, so the usual scenario is the base.
  const base = reached?.scenario ?? usualScenario(plan);
  const listedTask = base.tasks?.[producer.name];
  const scenario = {
    ...base,
    tasks: {
      ...base.tasks,
      [producer.name]: { ...listedTask, results: { ...listedTask?.results, [result.name]: value } },
    },
  };
  const { state } = simulate(plan, scenario);
  return runView(state).wrote(producer, result.name) ? witnessOf({ scenario, state }) : undefined;
}

const WRITE_IT_BARE = `write it with printf '%s', or pipe it through tr -d '\\n'`;

function fixOf({ newlines }: ResultFacts): Problem['fix'] {
  return newlines.some(({ fix }) => fix === undefined) ? undefined : newlines.flatMap(({ fix }) => fix ?? []);
}

function causeOf(producer: PlannedTask, result: string, facts: ResultFacts): string {
  return `the result ${quote(result)} of ${quote(producer.name)} ${facts.alwaysEndsInNewline ? 'ends' : 'can end'} in a newline`;
}

function problemOfUse(plan: Plan, use: NewlineUse): Problem {
  const { reader, mention, producer, result, facts } = use;
  const passed = placeOfMention(mention);
  const isEditable = !isRemote(plan, producer);
  const written = facts.newlines.slice(0, 4).map(({ place }) => ({ place, label: 'this writes a newline too' }));
  const onTheWay =
    use.place.file === passed.file && use.place.start === passed.start
      ? []
      : [{ place: passed, label: 'it is passed on here' }];
  const labels = [...onTheWay, { place: use.place, label: 'and the newline lands here' }];
  const [main, ...related] = isEditable ? [...written, ...labels] : [...labels, ...written];
  return {
    message: `${quote(reader.name)} gets a newline in ${use.within}: ${causeOf(producer, result.name, facts)}`,
    place: main?.place ?? passed,
    label: main?.label,
    related,
    help: isEditable
      ? WRITE_IT_BARE
      : 'the Task that writes it is remote, so trim the value in a step before it is used',
    pipeline: plan.name,
    task: producer.name,
    atMost: use.mayBeTrimmed === true ? 'info' : undefined,
    fix: fixOf(facts),
  };
}

export const rule: Rule = {
  id: 'script/trailing-newline',
  level: 'warning',
  summary: 'A result ends in a newline, and a guard compares it or it goes into a name or a command line',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOf(context)) {
      const comparisons = newlineComparisons(analysis);
      for (const result of new Set(comparisons.map((each) => each.result))) {
        const [first, ...others] = comparisons.filter((each) => each.result === result);
        const [write, ...otherWrites] = first?.facts.newlines ?? [];
        if (first === undefined || write === undefined) continue;
        const asksIfEmpty = comparisons
          .filter((each) => each.result === result)
          .every(({ guard }) => guard.kind !== 'cel' && guard.values.every(({ text }) => text === ''));
        let effect = asksIfEmpty ? 'takes an empty value for one that is not' : 'does not see the value that it lists';
        if (first.guard.kind === 'cel') effect = 'ends the run, since CEL takes no newline in a string';
        yield {
          message: `the guard of ${quote(first.reader.name)} ${effect}: ${causeOf(first.producer, result.name, first.facts)}`,
          place: write.place,
          label: 'this writes a newline too',
          related: [
            ...otherWrites.slice(0, 3).map(({ place }) => ({ place, label: 'so does this' })),
            {
              place: placeOfMention(first.mention),
              label: `and this compares exactly${others.length > 0 ? `, as do ${others.length} more` : ''}`,
            },
          ],
          help: isRemote(analysis.plan, first.producer)
            ? `the Task is remote, so list each value with a newline too, as in "true\\n"`
            : WRITE_IT_BARE,
          pipeline: analysis.plan.name,
          task: first.producer.name,
          witness: witness(analysis, first),
          // A guard that only tests for "" may be right: the script can write a real "", and what it echoes may never
          // be empty.
          atMost:
            asksIfEmpty && first.facts.values === undefined && !first.facts.alwaysEndsInNewline ? 'info' : undefined,
          fix: fixOf(first.facts),
        };
      }
      for (const use of newlineUses(analysis, context.catalog))
        if (!comparisons.some(({ result }) => result === use.result)) yield problemOfUse(analysis.plan, use);
    }
  },
};
