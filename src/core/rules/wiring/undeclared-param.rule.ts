import type { Rule } from '../rule.ts';
import { referenceProblemsOfKind } from './reference-problems.ts';

export const rule: Rule = {
  id: 'wiring/undeclared-param',
  level: 'error',
  summary: 'A param is read that is neither declared nor passed',
  check: (context) => referenceProblemsOfKind(context, 'undeclared-param'),
};
