/** Starts the user's own helm, kustomize or kubectl. */
import { runProgram } from '../remote/subprocess.ts';

export interface BuildContext {
  readonly env: NodeJS.ProcessEnv;
  readonly signal: AbortSignal;
  /** An empty folder, which is removed afterwards. */
  readonly scratch: string;
  readonly mayFetch: boolean;
}

/** Why something could not be built, in words for the user. */
export class RenderFailure extends Error {
  readonly help: string | undefined;

  constructor(message: string, help?: string) {
    super(message);
    this.help = help;
  }
}

export class ToolMissing extends RenderFailure {}

const LONGEST_MESSAGE = 600;

/** Gives what it prints. */
export async function runTool(program: string, words: readonly string[], context: BuildContext): Promise<string> {
  const { succeeded, output, errors } = await runProgram(program, words, context).catch((error: unknown) => {
    const isMissing = error instanceof Error && error.message.startsWith(`cannot start ${program}`);
    throw isMissing ? new ToolMissing(error.message, `install ${program}, and put it on the PATH`) : error;
  });
  if (succeeded) return output.toString();
  const cause = (/^error: ([^]*)/im.exec(errors)?.[1] ?? errors)
    .replace(/Use --debug flag[^]*/, '')
    .replace(/\s+/g, ' ')
    .trim();
  const shown = cause.replaceAll(`${context.scratch}/`, '');
  throw new RenderFailure(
    `${program} says: ${shown.length > LONGEST_MESSAGE ? `…${shown.slice(-LONGEST_MESSAGE)}` : shown}`,
  );
}
