import type { Rule } from '../rule.ts';
import { admissionReports } from './admission-reports.ts';

export const rule: Rule = {
  id: 'admission/wrong-type',
  level: 'error',
  summary: 'A value is not of the type that its field has',
  check: (context) => admissionReports(context, 'wrong-type'),
};
