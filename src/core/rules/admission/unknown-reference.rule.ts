import type { Rule } from '../rule.ts';
import { admissionProblemsOfKind } from './problems-by-kind.ts';

export const rule: Rule = {
  id: 'admission/unknown-reference',
  level: 'error',
  summary: 'A param, task, result, workspace or variable is not declared',
  check: (context) => admissionProblemsOfKind(context, 'unknown-reference'),
};
