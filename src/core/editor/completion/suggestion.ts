import type { NameKind } from '../occurrences.ts';

export interface Suggestion {
  readonly label: string;
  readonly kind: NameKind | 'field' | 'value';
  /** What is put in, if that is more than the label. A line break in it takes the indent of the cursor's line. */
  readonly text?: string;
  readonly detail?: string;
  readonly description?: string;
}
