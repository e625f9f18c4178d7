import type { Rule } from '../rule.ts';
import { sourceProblems } from './source-problems.ts';

export const rule: Rule = {
  id: 'yaml/limit',
  level: 'error',
  summary: 'A file or pipeline is past one of the stated limits',
  check: (context) => sourceProblems(context, 'limit'),
};
