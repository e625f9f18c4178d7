import type { Rule } from '../rule.ts';
import { admissionReports } from './admission-reports.ts';

export const rule: Rule = {
  id: 'admission/unknown-metadata',
  level: 'warning',
  summary: 'A key under metadata is dropped',
  check: (context) => admissionReports(context, 'unknown-metadata'),
};
