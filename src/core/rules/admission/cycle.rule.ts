import type { Rule } from '../rule.ts';
import { admissionReports } from './admission-reports.ts';

export const rule: Rule = {
  id: 'admission/cycle',
  level: 'error',
  summary: 'A task waits for itself',
  check: (context) => admissionReports(context, 'cycle'),
};
