import type { Rule } from '../rule.ts';
import { admissionReports } from './admission-reports.ts';

export const rule: Rule = {
  id: 'admission/kind',
  level: 'error',
  summary: 'The kind or apiVersion is one that no cluster serves',
  check: (context) => admissionReports(context, 'kind'),
};
