import type { Rule } from '../rule.ts';
import { sourceProblems } from '../yaml/source-problems.ts';

export const rule: Rule = {
  id: 'proposal/unquoted-default',
  level: 'error',
  summary: 'The quotes or brackets of a default break the YAML around it',
  check: (context) => sourceProblems(context, 'unquoted-default'),
};
