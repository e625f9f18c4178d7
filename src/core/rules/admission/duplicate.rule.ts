import type { Rule } from '../rule.ts';
import { admissionProblemsOfKind } from './problems-by-kind.ts';

export const rule: Rule = {
  id: 'admission/duplicate',
  level: 'error',
  summary: 'A name or mount path is used twice',
  check: (context) => admissionProblemsOfKind(context, 'duplicate'),
};
