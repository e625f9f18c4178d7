import type { Rule } from '../rule.ts';
import { admissionProblemsOfKind } from './problems-by-kind.ts';

export const rule: Rule = {
  id: 'admission/kind',
  level: 'error',
  summary: 'The kind or apiVersion is one that no cluster serves',
  check: (context) => admissionProblemsOfKind(context, 'kind'),
};
