import type { Rule } from '../rule.ts';
import { admissionProblemsOfKind } from './problems-by-kind.ts';

export const rule: Rule = {
  id: 'admission/invalid-cel',
  level: 'error',
  summary: 'A CEL guard does not compile',
  check: (context) => admissionProblemsOfKind(context, 'invalid-cel'),
};
