import type { Span } from '../text/span.ts';

/** Something wrong with a file as text or as YAML. Each kind is reported by one rule. */
export interface SourceProblem {
  readonly kind: 'syntax' | 'duplicate-key' | 'limit' | 'template' | 'unreadable' | 'unquoted-default' | 'render';
  readonly message: string;
  readonly place: Span;
  readonly earlier?: Span;
  readonly help?: string;
  /** Text for `place` that mends the problem. */
  readonly replacement?: string;
}

/** Ends the reading of one file. */
export class UnreadableYaml extends Error {
  readonly problem: SourceProblem;

  constructor(problem: SourceProblem) {
    super(problem.message);
    this.problem = problem;
  }
}
