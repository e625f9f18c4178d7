import { type Command, Option } from 'commander';
import type { ExitStatus, Io } from './io.ts';

/** The `command` export of a file in `commands/`, whose name is the command's. */
export interface CommandDefinition<Flags = never> {
  /** The question that it answers. */
  readonly summary: string;
  /** Command lines for `--help`, each with what it does. */
  readonly examples: readonly (readonly [commandLine: string, effect: string])[];
  /** Declares arguments and flags. */
  configure(command: Command): void;
  run(operands: string[], flags: Flags, io: Io, program: Command): Promise<ExitStatus>;
}

export const PATHS_ARGUMENT = [
  '[paths...]',
  'files, folders, globs, or - for standard input (default: the current folder)',
] as const;

/** The first format is the default. */
export function formatOption(formats: readonly [string, ...string[]]): Option {
  return new Option('--format <format>', 'how to print the result').choices(formats).default(formats[0]);
}

export function repeatedOption(flags: string, description: string): Option {
  return new Option(flags, description).argParser((value: string, earlier: string[] | undefined) => [
    ...(earlier ?? []),
    value,
  ]);
}

export function pipelineOption(): Option {
  return new Option('--pipeline <name>', 'the Pipeline or PipelineRun to use, where there are several');
}
