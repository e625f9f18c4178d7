import type { Rule } from '../rule.ts';
import { referenceProblemsOfKind } from './reference-problems.ts';

export const rule: Rule = {
  id: 'wiring/literal-reference',
  level: 'warning',
  summary: 'Tekton leaves a reference as text',
  check: (context) => referenceProblemsOfKind(context, 'literal'),
};
