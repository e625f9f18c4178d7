import type { Rule } from '../rule.ts';
import { admissionReports } from './admission-reports.ts';

export const rule: Rule = {
  id: 'admission/unknown-field',
  level: 'error',
  summary: 'A field is misspelt, misplaced or of another API version',
  check: (context) => admissionReports(context, 'unknown-field'),
};
