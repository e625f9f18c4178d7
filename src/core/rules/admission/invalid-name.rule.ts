import type { Rule } from '../rule.ts';
import { admissionProblemsOfKind } from './problems-by-kind.ts';

export const rule: Rule = {
  id: 'admission/invalid-name',
  level: 'error',
  summary: 'A name has the wrong characters, is too long or is reserved',
  check: (context) => admissionProblemsOfKind(context, 'invalid-name'),
};
