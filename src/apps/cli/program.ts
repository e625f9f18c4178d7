/** Reads the command line, runs one command, and turns what it throws into an exit status. */
import { Command, CommanderError } from 'commander';
import { version } from '../../../package.json';
import { InputError } from '../../core/text/input-error.ts';
import { renderInputError } from '../../report/diagnostic.ts';
import { printable } from '../../report/style.ts';
import { bugText } from './bug-text.ts';
import type { CommandDefinition } from './command.ts';
import { colorsOf, EXIT, type ExitStatus, type Io } from './io.ts';

const COMMANDS = import.meta.glob<{ command: CommandDefinition<object> }>('./commands/*.ts');
const HELP_ORDER = [
  'check',
  'simulate',
  'explain',
  'why',
  'diff',
  'test',
  'run',
  'compile',
  'graph',
  'lsp',
  'rules',
  'init',
  'completion',
];
const EXIT_HELP =
  'Exit status: 0 fine; 1 errors found, a test failed or the run failed; 2 bad usage or input; 3 a bug of ours.';

function examplesHelp(examples: CommandDefinition['examples']): string {
  return `\nExamples:\n${examples.map(([commandLine, effect]) => `  ${commandLine}\n      ${effect}`).join('\n')}`;
}

async function dispatch(words: readonly string[], io: Io): Promise<ExitStatus> {
  let status: ExitStatus = EXIT.fine;
  const program = new Command('plumbline')
    .description('Check, explain, test, run and compile Tekton pipelines, with no cluster.')
    .version(version)
    .exitOverride()
    .showHelpAfterError('(--help lists what it takes)')
    .configureOutput({
      writeOut: (text) => io.out.write(text),
      writeErr: (text) => io.err.write(printable(text)),
    });
  const firstExamples: CommandDefinition['examples'][number][] = [];
  // Only the command that was asked for is loaded, unless it is the one that describes them all.
  const needsOne = HELP_ORDER.includes(words[0] ?? '') && words[0] !== 'completion';
  for (const name of needsOne ? words.slice(0, 1) : HELP_ORDER) {
    const definition = (await COMMANDS[`./commands/${name}.ts`]?.())?.command;
    if (definition === undefined) continue;
    const command = program
      .command(name)
      .description(definition.summary)
      .addHelpText('after', examplesHelp(definition.examples));
    definition.configure(command);
    command.action(async () => {
      status = await definition.run(command.args, command.opts(), io, program);
    });
    firstExamples.push(...definition.examples.slice(0, 1));
  }
  await program
    .addHelpText('after', `${examplesHelp(firstExamples)}\n\n${EXIT_HELP}`)
    .parseAsync(words, { from: 'user' });
  return status;
}

export async function runCli(words: readonly string[], io: Io): Promise<ExitStatus> {
  try {
    return await dispatch(words, io);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.fine : EXIT.badInput;
    if (error instanceof InputError) {
      io.err.write(renderInputError(error, colorsOf(io, io.err)));
      return EXIT.badInput;
    }
    io.err.write(bugText(error));
    return EXIT.bug;
  }
}
