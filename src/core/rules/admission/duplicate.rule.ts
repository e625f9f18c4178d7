import type { Rule } from '../rule.ts';
import { admissionReports } from './admission-reports.ts';

export const rule: Rule = {
  id: 'admission/duplicate',
  level: 'error',
  summary: 'A name or mount path is used twice',
  check: (context) => admissionReports(context, 'duplicate'),
};
