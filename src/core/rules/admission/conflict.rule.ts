import type { Rule } from '../rule.ts';
import { admissionReports } from './admission-reports.ts';

export const rule: Rule = {
  id: 'admission/conflict',
  level: 'error',
  summary: 'Two fields that exclude each other are both given',
  check: (context) => admissionReports(context, 'conflict'),
};
