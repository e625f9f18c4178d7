import type { Rule } from '../rule.ts';
import { admissionProblemsOfKind } from './problems-by-kind.ts';

export const rule: Rule = {
  id: 'admission/feature-flag',
  level: 'error',
  summary: 'A feature is used that the cluster has off',
  check: (context) => admissionProblemsOfKind(context, 'feature-flag'),
};
