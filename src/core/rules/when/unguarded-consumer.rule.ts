import { guidelineVerdicts } from '../../analysis/guidelines.ts';
import { placeOfGuards, placeOfMention } from '../../engine/plan.ts';
import { quote } from '../../text/wording.ts';
import { sameGuardOffer } from '../advice.ts';
import type { Problem, Rule } from '../rule.ts';
import { earlyExitRemedy } from './remedy.ts';

export const rule: Rule = {
  id: 'when/unguarded-consumer',
  level: 'warning',
  summary: 'A task reads the result of a guarded task, and does not cope with its absence',
  *check({ pipelines }): Iterable<Problem> {
    for (const plan of pipelines) {
      for (const [producer, verdict] of guidelineVerdicts(plan)) {
        for (const { consumer, mention } of verdict.line === 5 ? verdict.unguarded : []) {
          yield {
            message: `${quote(consumer.name)} does not cope with ${quote(producer.name)} being skipped: it has no guard, default or early exit`,
            place: placeOfMention(mention),
            label: 'so this result can be missing',
            related: [{ place: placeOfGuards(producer), label: `this guard can skip ${quote(producer.name)}` }],
            help: earlyExitRemedy(plan, producer, consumer, mention),
            offer: sameGuardOffer(producer, [consumer]),
            // Where this does harm, a `flow/` rule warns of it at this very place.
            unlessEnforced: {
              atMost: 'info',
              help: `if the skip is meant, give ${quote(consumer.name)} the same guard`,
            },
            pipeline: plan.name,
            task: consumer.name,
          };
        }
      }
    }
  },
};
