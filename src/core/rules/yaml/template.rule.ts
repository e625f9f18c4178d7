import { countOf } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { sourceProblems } from './source-problems.ts';

export const rule: Rule = {
  id: 'yaml/template',
  level: 'info',
  summary: 'Helm or Jinja templates are passed over',
  scope: 'project',
  *check(context): Iterable<Problem> {
    const notes = sourceProblems(context, 'template');
    for (const message of new Set(notes.map((note) => note.message))) {
      const [first, ...others] = notes.filter((note) => note.message === message);
      if (first !== undefined)
        yield {
          ...first,
          message: others.length === 0 ? message : `${message}: this file and ${countOf(others.length, 'other')}`,
        };
    }
  },
};
