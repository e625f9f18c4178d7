import type { Rule } from '../rule.ts';
import { referenceReports } from './reference-reports.ts';

export const rule: Rule = {
  id: 'wiring/unordered-result',
  level: 'error',
  summary: 'A result is read in a field that does not make the task wait for it',
  check: (context) => referenceReports(context, 'unordered-result'),
};
