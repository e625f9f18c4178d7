import type { Span } from '../text/span.ts';
import type { TextEdit } from '../text/text-edits.ts';

/** What a Task's steps do with one of its results, on the paths on which the Task succeeds. */
export interface ResultFacts {
  /** `unknown` where the steps cannot be followed; the result is then assumed to be written. */
  readonly written: 'always' | 'sometimes' | 'never' | 'unknown';
  /** For `sometimes`: the places that let a step succeed without writing it, early exits first. */
  readonly gaps: readonly { readonly place: Span; readonly label: string }[];
  /** Every text that it can hold, where all are constants. */
  readonly values: readonly string[] | undefined;
  /** Each write that can be the last and that ends the result in a newline, with its fix if a safe one exists. */
  readonly newlines: readonly { readonly place: Span; readonly fix: readonly TextEdit[] | undefined }[];
  /** Every write that can be the last is in `newlines`. */
  readonly alwaysEndsInNewline: boolean;
  /** The partly known texts that those writes leave, for `canWrite`. */
  readonly textsWithNewline: readonly string[];
  /** It can be a newline and nothing else. */
  readonly canBeBlankLine: boolean;
}
