import type { Rule } from '../rule.ts';
import { admissionReports } from './admission-reports.ts';

export const rule: Rule = {
  id: 'admission/unknown-reference',
  level: 'error',
  summary: 'A param, task, result, workspace or variable is not declared',
  check: (context) => admissionReports(context, 'unknown-reference'),
};
