import type { Rule } from '../rule.ts';
import { referenceReports } from './reference-reports.ts';

export const rule: Rule = {
  id: 'wiring/undeclared-param',
  level: 'error',
  summary: 'A param is read that is neither declared nor passed',
  check: (context) => referenceReports(context, 'undeclared-param'),
};
