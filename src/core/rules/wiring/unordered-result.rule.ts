import type { Rule } from '../rule.ts';
import { referenceProblemsOfKind } from './reference-problems.ts';

export const rule: Rule = {
  id: 'wiring/unordered-result',
  level: 'error',
  summary: 'A result is read in a field that does not make the task wait for it',
  check: (context) => referenceProblemsOfKind(context, 'unordered-result'),
};
