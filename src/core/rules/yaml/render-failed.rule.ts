import type { Rule } from '../rule.ts';
import { sourceProblems } from './source-problems.ts';

export const rule: Rule = {
  id: 'yaml/render-failed',
  level: 'warning',
  summary: '--render could not build a chart or a kustomization',
  check: (context) => sourceProblems(context, 'render'),
};
