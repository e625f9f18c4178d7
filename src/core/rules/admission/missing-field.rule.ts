import type { Rule } from '../rule.ts';
import { admissionReports } from './admission-reports.ts';

export const rule: Rule = {
  id: 'admission/missing-field',
  level: 'error',
  summary: 'A required field is absent or empty',
  check: (context) => admissionReports(context, 'missing-field'),
};
