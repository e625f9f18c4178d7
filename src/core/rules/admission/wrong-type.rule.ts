import type { Rule } from '../rule.ts';
import { admissionProblemsOfKind } from './problems-by-kind.ts';

export const rule: Rule = {
  id: 'admission/wrong-type',
  level: 'error',
  summary: 'A value is not of the type that its field has',
  check: (context) => admissionProblemsOfKind(context, 'wrong-type'),
};
