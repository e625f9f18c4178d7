import { Argument, type Command, type Option } from 'commander';
import { RULES } from '../../../core/rules/registry.ts';
import { minorOf, RELEASES } from '../../../core/tekton/releases.ts';
import { SWITCHES } from '../../../core/tekton/semantics.ts';
import { type Completable, COMPLETION_SCRIPTS, type Values } from '../../../report/completion-scripts.ts';
import type { CommandDefinition } from '../command.ts';
import { EXIT } from '../io.ts';

const OPEN_CHOICES: Readonly<Record<string, readonly string[]>> = {
  '--tekton': RELEASES.map(minorOf),
  '--semantics': SWITCHES,
};

function valuesOf({ long = '', flags, argChoices, required }: Option): Values | undefined {
  if (!required) return undefined;
  return argChoices ?? OPEN_CHOICES[long] ?? (/<(?:file|path|folder)>/.test(flags) ? 'files' : []);
}

function completableOf(command: Command): Completable {
  const [first] = command.registeredArguments;
  const ofRules = command.name() === 'rules' ? RULES.map(({ id }) => id) : undefined;
  return {
    name: command.name(),
    summary: command.description(),
    operands: first?.argChoices ?? ofRules ?? (first === undefined ? [] : 'files'),
    flags: command
      .createHelp()
      .visibleOptions(command)
      .map((option) => ({
        names: [option.long, option.short].filter((name) => name !== undefined),
        summary: option.description,
        values: valuesOf(option),
      })),
  };
}

export const command: CommandDefinition<object> = {
  summary: 'Let my shell complete these commands.',
  examples: [
    ['source <(plumbline completion bash)', 'in ~/.bashrc'],
    ['source <(plumbline completion zsh)', 'in ~/.zshrc, after compinit'],
    ['plumbline completion fish | source', 'in ~/.config/fish/config.fish'],
  ],
  configure(cli) {
    cli.addArgument(
      new Argument('<shell>', 'the shell to print a script for').choices(Object.keys(COMPLETION_SCRIPTS)),
    );
  },
  run([shell = ''], _, io, program) {
    io.out.write(COMPLETION_SCRIPTS[shell]?.(program.commands.map(completableOf)) ?? '');
    return Promise.resolve(EXIT.fine);
  },
};
