import type { SourceProblem } from '../../yaml/problem.ts';
import type { CheckContext, Problem } from '../rule.ts';

/** The problems of one kind that were met while reading. */
export function sourceProblems(context: CheckContext, kind: SourceProblem['kind']): Problem[] {
  return context.sourceProblems
    .filter((problem) => problem.kind === kind)
    .map(({ message, place, help, earlier, replacement }) => ({
      message,
      place,
      help,
      related: earlier && [{ place: earlier, label: 'this one is dropped' }],
      fix: replacement === undefined ? undefined : [{ ...place, text: replacement }],
    }));
}
