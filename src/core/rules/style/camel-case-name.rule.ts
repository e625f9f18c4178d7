import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { CAMEL_CASE, KEBAB_CASE, namesDeclaredIn, renaming } from './declarations.ts';

export const rule: Rule = {
  id: 'style/camel-case-name',
  level: 'off',
  summary: 'The name of a param, result or workspace is camelCase, not kebab-case',
  *check({ resources }): Iterable<Problem> {
    for (const { name, nameNode } of namesDeclaredIn(resources))
      if (CAMEL_CASE.test(name) && !KEBAB_CASE.test(name))
        yield { message: `${quote(name)} is camelCase, not kebab-case`, place: nameNode, help: renaming(name) };
  },
};
