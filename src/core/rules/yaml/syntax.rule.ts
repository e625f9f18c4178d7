import type { Rule } from '../rule.ts';
import { sourceProblems } from './source-problems.ts';

export const rule: Rule = {
  id: 'yaml/syntax',
  level: 'error',
  summary: 'A file is not YAML',
  check: (context) => sourceProblems(context, 'syntax'),
};
