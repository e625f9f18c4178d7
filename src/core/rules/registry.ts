import type { Rule } from './rule.ts';

// The bundler and the test runner both expand this glob, so a new rule needs no entry anywhere.
const modules = import.meta.glob<{ rule: Rule }>('./*/*.rule.ts', { eager: true });

export const RULES: readonly Rule[] = Object.values(modules)
  .map((module) => module.rule)
  .sort((a, b) => (a.id < b.id ? -1 : 1));
