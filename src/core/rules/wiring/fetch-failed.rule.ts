import { FETCH_FAILED } from '../../resolve/lookup.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { failedToFetch, isRefused, placeOfUnknown, unknownsIn } from '../unknowns.ts';

export const rule: Rule = {
  id: 'wiring/fetch-failed',
  level: 'warning',
  summary: 'A definition could not be fetched, so a check that would fail may pass',
  scope: 'project',
  *check(context): Iterable<Problem> {
    for (const unknown of unknownsIn(context).filter((each) => failedToFetch(each) && !isRefused(each))) {
      yield {
        message: `the ${unknown.kind} ${quote(unknown.name)} could not be fetched, so this call to it is not checked`,
        place: placeOfUnknown(unknown),
        label: unknown.why.slice(FETCH_FAILED.length),
        help: 'try again, or map the reference to a local copy with "taskLocations" in plumbline.yaml',
      };
    }
  },
};
