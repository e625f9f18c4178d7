import type { Rule } from '../rule.ts';
import { admissionProblemsOfKind } from './problems-by-kind.ts';

export const rule: Rule = {
  id: 'admission/invalid-value',
  level: 'error',
  summary: 'A value is not among those that its field allows',
  check: (context) => admissionProblemsOfKind(context, 'invalid-value'),
};
