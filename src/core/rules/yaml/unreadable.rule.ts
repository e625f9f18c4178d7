import type { Rule } from '../rule.ts';
import { sourceProblems } from './source-problems.ts';

export const rule: Rule = {
  id: 'yaml/unreadable',
  level: 'warning',
  summary: 'A file or folder that was found cannot be opened',
  check: (context) => sourceProblems(context, 'unreadable'),
};
