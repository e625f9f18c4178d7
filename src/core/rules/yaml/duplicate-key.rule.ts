import type { Rule } from '../rule.ts';
import { sourceProblems } from './source-problems.ts';

export const rule: Rule = {
  id: 'yaml/duplicate-key',
  level: 'warning',
  summary: 'A key is given twice, and the first value is dropped',
  check: (context) => sourceProblems(context, 'duplicate-key'),
};
