/** The limits on the interpreter's work, and the errors with which it gives up. */
/** One path does something that is not modelled. Only that path is given up. */
export class UnfollowableError extends Error {}

/** The work on a result went over a limit, so nothing is known about the result. */
export class OverBudgetError extends Error {}

export const MAX_SCRIPT_LENGTH = 200_000;
/** Of brackets or blocks within each other. */
export const MAX_NESTING = 50;
export const MAX_TEXT_LENGTH = 20_000;
/** Commands, counted once for each path that reaches them. */
export const MAX_COMMANDS = 8000;
export const MAX_CALL_DEPTH = 12;
export const MAX_PATHS = 96;
/** The longest list for which a `for` loop is run item by item. */
export const MAX_UNROLLED = 16;
/** The most constants that are listed for a result. */
export const MAX_VALUES = 32;

/**
 * How many paths are kept apart. More are joined, which loses what tells them apart. The number falls as the work
 * already spent on extra paths grows.
 */
export function exactPaths(repeatedCommands: number): number {
  if (repeatedCommands < 200) return 16;
  return repeatedCommands < 400 ? 4 : 1;
}
