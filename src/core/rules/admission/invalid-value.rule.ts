import type { Rule } from '../rule.ts';
import { admissionReports } from './admission-reports.ts';

export const rule: Rule = {
  id: 'admission/invalid-value',
  level: 'error',
  summary: 'A value is not among those that its field allows',
  check: (context) => admissionReports(context, 'invalid-value'),
};
