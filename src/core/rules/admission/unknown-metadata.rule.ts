import type { Rule } from '../rule.ts';
import { admissionProblemsOfKind } from './problems-by-kind.ts';

export const rule: Rule = {
  id: 'admission/unknown-metadata',
  level: 'warning',
  summary: 'A key under metadata is dropped',
  check: (context) => admissionProblemsOfKind(context, 'unknown-metadata'),
};
