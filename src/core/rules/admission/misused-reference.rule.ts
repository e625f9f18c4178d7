import type { Rule } from '../rule.ts';
import { admissionProblemsOfKind } from './problems-by-kind.ts';

export const rule: Rule = {
  id: 'admission/misused-reference',
  level: 'error',
  summary: 'A reference stands where Tekton does not allow it',
  check: (context) => admissionProblemsOfKind(context, 'misused-reference'),
};
