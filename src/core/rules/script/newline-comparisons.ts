/** Guards that compare a result which can end in a newline. */
import type { Analysis } from '../../analysis/analysis.ts';
import { referencesIn } from '../../analysis/conditions.ts';
import { producerOf } from '../../analysis/inputs.ts';
import {
  guardTemplates,
  type Mention,
  type PlannedGuard,
  type PlannedResult,
  type PlannedTask,
} from '../../engine/plan.ts';
import type { ResultFacts } from '../../shell/script-facts.ts';
import { canWrite } from '../../shell/summarize-paths.ts';
import { resultTargetsOf } from '../../tekton/references.ts';
import { memoize } from '../../text/memoize.ts';

export interface NewlineComparison {
  readonly reader: PlannedTask;
  readonly guard: PlannedGuard;
  readonly mention: Mention;
  readonly producer: PlannedTask;
  readonly result: PlannedResult;
  readonly facts: ResultFacts;
}

/**
 * Whether a trailing newline changes what a guard decides. It does not if the guard lists the newline, and it may not
 * if the guard compares two results, since both can have one.
 */
function newlineMatters(guard: PlannedGuard, facts: ResultFacts): boolean {
  if (guard.kind === 'cel') return !/'''|"""/.test(guard.expression.text);
  const texts = guardTemplates(guard);
  const constants = texts.filter(({ references }) => references.length === 0).map(({ text }) => text);
  if (constants.some((text) => text.endsWith('\n'))) return false;
  if (constants.length === 0) return referencesIn(guard).some(({ target }) => target.kind !== 'result');
  const { values } = facts;
  if (values === undefined) return constants.some((text) => canWrite(facts, `${text}\n`));
  return values.some((value) => value.endsWith('\n') && constants.includes(value.trimEnd()));
}

export const newlineComparisons = memoize(({ plan, factsOf }: Analysis): NewlineComparison[] =>
  plan.tasks.flatMap((reader) =>
    reader.mentions
      .filter(({ site }) => site === 'when')
      .flatMap((mention) =>
        resultTargetsOf(mention.reference).flatMap((target) => {
          const { task: producer, result } = producerOf(plan, target);
          const guard = reader.guards.find((each) => guardTemplates(each).includes(mention.template));
          if (producer === undefined || result?.type !== 'string' || guard === undefined) return [];
          const facts = factsOf(plan, producer, result, 'text');
          return facts.newlines.length > 0 && newlineMatters(guard, facts)
            ? [{ reader, guard, mention, producer, result, facts }]
            : [];
        }),
      ),
  ),
);
