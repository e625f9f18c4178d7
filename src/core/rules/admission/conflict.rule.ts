import type { Rule } from '../rule.ts';
import { admissionProblemsOfKind } from './problems-by-kind.ts';

export const rule: Rule = {
  id: 'admission/conflict',
  level: 'error',
  summary: 'Two fields that exclude each other are both given',
  check: (context) => admissionProblemsOfKind(context, 'conflict'),
};
