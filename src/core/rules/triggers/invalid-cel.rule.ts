import { INTERCEPTOR_CEL } from '../../events/triggers/cel-dialect.ts';
import { builtInOf, filterOf, overlaysOf } from '../../events/triggers/interceptors.ts';
import { suggestion } from '../../text/suggest.ts';
import type { Problem, Rule } from '../rule.ts';
import { interceptorsIn } from './triggers.ts';

export const rule: Rule = {
  id: 'triggers/invalid-cel',
  level: 'error',
  summary: 'A filter or an overlay does not compile',
  *check(context): Iterable<Problem> {
    for (const interceptor of interceptorsIn(context).filter(builtInOf)) {
      for (const place of [filterOf(interceptor), ...overlaysOf(interceptor).map(({ expression }) => expression)]) {
        const isKnown =
          place !== undefined && typeof place.value === 'string' && !/\{\{|\$\{?[A-Z_]{2}|\$\(/.test(place.text);
        const problem = isKnown ? INTERCEPTOR_CEL.problemIn(place.text) : undefined;
        if (place === undefined || problem === undefined) continue;
        yield {
          message: `the trigger stops every request, since this expression does not compile: ${problem.message}`,
          place,
          help: problem.name && suggestion(problem.name, Object.keys(INTERCEPTOR_CEL.dialect.variables)),
        };
      }
    }
  },
};
