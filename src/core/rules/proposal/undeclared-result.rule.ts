import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { isTemplated } from '../../yaml/templates.ts';
import type { Problem, Rule } from '../rule.ts';
import { overrideLists } from './overrides.ts';

export const rule: Rule = {
  id: 'proposal/undeclared-result',
  level: 'error',
  summary: 'A default is given for a result that the Task does not declare',
  *check(context): Iterable<Problem> {
    for (const { results, definition, pipeline, task } of overrideLists(context)) {
      const declared = definition?.results.map(({ name }) => name);
      for (const { name, nameNode } of results) {
        if (declared === undefined || name === '' || declared.includes(name) || isTemplated(name)) continue;
        const message = `this default is never used: the Task declares no result ${quote(name)}`;
        yield { message, place: nameNode, help: suggestion(name, declared), pipeline, task };
      }
    }
  },
};
