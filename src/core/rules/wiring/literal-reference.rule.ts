import type { Rule } from '../rule.ts';
import { referenceReports } from './reference-reports.ts';

export const rule: Rule = {
  id: 'wiring/literal-reference',
  level: 'warning',
  summary: 'Tekton leaves a reference as text',
  check: (context) => referenceReports(context, 'literal'),
};
