import type { Span } from '../text/span.ts';
import type { TextEdit } from '../text/text-edits.ts';

/** What a Task's steps do with one of its results, on the paths on which the Task succeeds. */
export interface ResultFacts {
  /** `unknown` where the steps cannot be followed; the result is then taken to be written. */
  readonly written: 'always' | 'sometimes' | 'never' | 'unknown';
  /** For `sometimes`: the places that let a step end well without it, most telling first. */
  readonly gaps: readonly { readonly place: Span; readonly label: string }[];
  /** Every text that it can hold, where all are constants. */
  readonly values: readonly string[] | undefined;
  /** The writes that can be the last and that end it in a newline, each with its safe mend if it has one. */
  readonly newlines: readonly { readonly place: Span; readonly fix: readonly TextEdit[] | undefined }[];
  /** Every write that can be the last is in `newlines`. */
  readonly alwaysEndsInNewline: boolean;
}
