import type { Rule } from '../rule.ts';
import { admissionProblemsOfKind } from './problems-by-kind.ts';

export const rule: Rule = {
  id: 'admission/unknown-field',
  level: 'error',
  summary: 'A field is misspelt, misplaced or of another API version',
  check: (context) => admissionProblemsOfKind(context, 'unknown-field'),
};
