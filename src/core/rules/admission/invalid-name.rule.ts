import type { Rule } from '../rule.ts';
import { admissionReports } from './admission-reports.ts';

export const rule: Rule = {
  id: 'admission/invalid-name',
  level: 'error',
  summary: 'A name has the wrong characters, is too long or is reserved',
  check: (context) => admissionReports(context, 'invalid-name'),
};
