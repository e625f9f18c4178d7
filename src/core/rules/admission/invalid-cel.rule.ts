import type { Rule } from '../rule.ts';
import { admissionReports } from './admission-reports.ts';

export const rule: Rule = {
  id: 'admission/invalid-cel',
  level: 'error',
  summary: 'A CEL guard does not compile',
  check: (context) => admissionReports(context, 'invalid-cel'),
};
