/** A field in the shell's sense: one of the strings that a word expands to, such as an argument of a command. */
export interface Field {
  readonly text: string;
  /** It holds unknown text that the shell may turn into no field, or into several. */
  readonly maySplit: boolean;
}
