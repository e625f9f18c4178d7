/** Scripts that complete the command line. They hold all that they offer, so pressing Tab starts no program. */
import { shellWord } from '../core/text/wording.ts';

/** An empty list is a value that cannot be guessed, such as a name. */
export type Values = readonly string[] | 'files';

export interface Completable {
  readonly name: string;
  readonly summary: string;
  readonly operands: Values;
  readonly flags: readonly {
    readonly names: readonly string[];
    readonly summary: string;
    /** Absent for a flag that takes no value. */
    readonly values: Values | undefined;
  }[];
}

const PROGRAMS = ['plumbline', 'tkn-plumbline'];

function bash(commands: readonly Completable[]): string {
  // With no reply, `-o default` has bash complete file names.
  const offer = (values: Values): string => (values === 'files' ? 'return' : `words=${shellWord(values.join(' '))}`);
  const ofCommands = commands.flatMap(({ name, operands, flags }) => [
    ...flags.flatMap(({ names, values }) =>
      values === undefined ? [] : `    ${names.map((flag) => `${name},${flag},*`).join('|')}) ${offer(values)} ;;`,
    ),
    `    ${name},*,-*) ${offer(flags.flatMap(({ names }) => names.slice(0, 1)))} ;;`,
    `    ${name},*) ${offer(operands)} ;;`,
  ]);
  return `_plumbline() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} command= words=
  [ "$COMP_CWORD" -eq 1 ] || command=\${COMP_WORDS[1]}
  case "$command,$previous,$current" in
    ,*) ${offer([...commands.map(({ name }) => name), '--help', '--version'])} ;;
${ofCommands.join('\n')}
  esac
  compopt +o default 2>/dev/null
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _plumbline ${PROGRAMS.join(' ')}
`;
}

function zsh(commands: readonly Completable[]): string {
  const action = (values: Values): string =>
    values === 'files' ? '_files' : values.length === 0 ? ' ' : `(${values.join(' ')})`;
  const ofCommands = commands.map(({ name, operands, flags }) => {
    const specs = flags.flatMap(({ names, summary, values }) =>
      names.map(
        (flag) =>
          `*${flag}[${summary.replace(/[[\]\\:]/g, '\\$&')}]${values === undefined ? '' : `:value:${action(values)}`}`,
      ),
    );
    return `    ${name}) _arguments ${[...specs, `*:operand:${action(operands)}`].map(shellWord).join(' ')} ;;`;
  });
  return `#compdef ${PROGRAMS.join(' ')}
_plumbline() {
  if (( CURRENT == 2 )); then
    local -a known=(${commands.map(({ name, summary }) => shellWord(`${name}:${summary}`)).join(' ')})
    _describe command known
    return
  fi
  shift words
  (( CURRENT-- ))
  case $words[1] in
${ofCommands.join('\n')}
  esac
}
if [[ $funcstack[1] == _plumbline ]]; then _plumbline "$@"; else compdef _plumbline ${PROGRAMS.join(' ')}; fi
`;
}

function fish(commands: readonly Completable[]): string {
  const quoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
  const offer = (values: Values): string => (values === 'files' ? '-F' : `-f -a ${quoted(values.join(' '))}`);
  const lines = commands.flatMap(({ name, summary, operands, flags }) => {
    const within = `-n '__plumbline_command_is ${name}'`;
    const ofFlags = flags.map(({ names, summary: meaning, values }) => {
      const spellings = names.map((flag) => (flag.startsWith('--') ? `-l ${flag.slice(2)}` : `-s ${flag.slice(1)}`));
      return `${within} ${spellings.join(' ')} -d ${quoted(meaning)}${values === undefined ? '' : ` -r ${offer(values)}`}`;
    });
    return [`-n __fish_use_subcommand -f -a ${name} -d ${quoted(summary)}`, `${within} ${offer(operands)}`, ...ofFlags];
  });
  return `function __plumbline_command_is
  set -l words (commandline -opc)
  test "$words[2]" = $argv[1]
end
for program in ${PROGRAMS.join(' ')}
${lines.map((line) => `  complete -c $program ${line}`).join('\n')}
end
`;
}

export const COMPLETION_SCRIPTS: Readonly<Record<string, (commands: readonly Completable[]) => string>> = {
  bash,
  zsh,
  fish,
};
