import type { Rule } from '../rule.ts';
import { admissionReports } from './admission-reports.ts';

export const rule: Rule = {
  id: 'admission/misused-reference',
  level: 'error',
  summary: 'A reference stands where Tekton does not allow it',
  check: (context) => admissionReports(context, 'misused-reference'),
};
