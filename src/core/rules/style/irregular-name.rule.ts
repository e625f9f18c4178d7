import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { CAMEL_CASE, KEBAB_CASE, namesDeclaredIn, renaming } from './declarations.ts';

export const rule: Rule = {
  id: 'style/irregular-name',
  level: 'off',
  summary: 'The name of a param, result or workspace is neither kebab-case nor camelCase',
  *check({ resources }): Iterable<Problem> {
    for (const { name, nameNode } of namesDeclaredIn(resources))
      if (!KEBAB_CASE.test(name) && !CAMEL_CASE.test(name))
        yield { message: `${quote(name)} is neither kebab-case nor camelCase`, place: nameNode, help: renaming(name) };
  },
};
