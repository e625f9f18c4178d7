import type { Rule } from '../rule.ts';
import { admissionReports } from './admission-reports.ts';

export const rule: Rule = {
  id: 'admission/feature-flag',
  level: 'error',
  summary: 'A feature is used that the cluster has off',
  check: (context) => admissionReports(context, 'feature-flag'),
};
