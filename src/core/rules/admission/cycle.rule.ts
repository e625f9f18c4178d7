import type { Rule } from '../rule.ts';
import { admissionProblemsOfKind } from './problems-by-kind.ts';

export const rule: Rule = {
  id: 'admission/cycle',
  level: 'error',
  summary: 'A task waits for itself',
  check: (context) => admissionProblemsOfKind(context, 'cycle'),
};
