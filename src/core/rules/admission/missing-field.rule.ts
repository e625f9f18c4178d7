import type { Rule } from '../rule.ts';
import { admissionProblemsOfKind } from './problems-by-kind.ts';

export const rule: Rule = {
  id: 'admission/missing-field',
  level: 'error',
  summary: 'A required field is absent or empty',
  check: (context) => admissionProblemsOfKind(context, 'missing-field'),
};
