/** One path does something that is not modelled. The other paths still count. */
export class Unfollowable extends Error {}

/** The work on a result passed a limit, so nothing is known of it. */
export class OverBudget extends Error {}

export const MAX_SCRIPT_LENGTH = 200_000;
export const MAX_TEXT_LENGTH = 20_000;
/** Commands, counted once for each path that reaches them. */
export const MAX_COMMANDS = 8000;
export const MAX_CALL_DEPTH = 12;
export const MAX_PATHS = 96;
export const MAX_UNROLLED = 16;
export const MAX_VALUES = 32;

/** More paths than this are joined, at the price of what tells them apart. The more they have cost, the fewer it is. */
export function exactPaths(repeatedCommands: number): number {
  if (repeatedCommands < 200) return 16;
  return repeatedCommands < 400 ? 4 : 1;
}
