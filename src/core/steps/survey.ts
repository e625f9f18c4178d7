/** Gathers what a Task's steps are seen to do, and follows what they print into files and back out. */
import { basename } from '../files/paths.ts';
import { printfOutput } from '../shell/printing.ts';
import type { Site } from '../shell/state.ts';
import type { StepView } from '../shell/step-view.ts';
import type { Symbols } from '../shell/symbols.ts';
import { SYMBOLS, UNTRACKED } from '../shell/text.ts';
import type { ScalarNode } from '../yaml/nodes.ts';
import { NEXT_ITEM } from './param-values.ts';
import { filesWrittenWithOutput } from './programs/files.ts';
import { changeOfKindBy, passesInputOn } from './programs/filters.ts';
import { type OutputKind, outputKindOf } from './programs/output.ts';
import { type Paste, pathFrom, type SeenCommand } from './seen-command.ts';

/** What a command gets from its redirections, and from the commands around it. */
export type Around = Pick<SeenCommand, 'input' | 'isLogged' | 'mustSucceed'> &
  Partial<Pick<SeenCommand, 'inputFile' | 'outputFiles'>>;

/** Output whose kind is known, and the command that printed it. */
export interface KnownOutput extends OutputKind {
  readonly command: SeenCommand;
}

/** These only start the rest of their command line. */
const WRAPPER = /^(?:sudo|exec|env|command|time|nohup|npx|retry|eval|[A-Za-z_]\w*=.*)$/s;
const NO_FILES: readonly string[] = [];
const LONGEST_TEXT = 20_000;

function withoutWrappers(words: readonly string[]): readonly string[] {
  const first = words[0] ?? '';
  const second = words[1] ?? '-';
  if (first === 'timeout' && /^\d/.test(second)) return withoutWrappers(words.slice(2));
  return WRAPPER.test(first) && !second.startsWith('-') ? withoutWrappers(words.slice(1)) : words;
}

export class Survey {
  readonly commands: SeenCommand[] = [];
  readonly pastes: Paste[] = [];
  readonly #symbols: Symbols;
  readonly #outputs = new Map<string, KnownOutput>();
  /** What was last written to each file, and by which command. */
  readonly #files = new Map<string, { readonly text: string; readonly command: SeenCommand }>();

  constructor(symbols: Symbols) {
    this.#symbols = symbols;
  }

  get files(): ReadonlyMap<string, { readonly text: string; readonly command: SeenCommand }> {
    return this.#files;
  }

  /** A step with no `workingDir` starts in its image's. That is not known, but a name in it stays the same file. */
  folderOf({ workingDir }: StepView): string {
    return workingDir === '' ? `/${UNTRACKED}` : pathFrom('/workspace', workingDir);
  }

  argumentsOf(view: StepView, scalars: readonly ScalarNode[]): string[] {
    return scalars.flatMap((scalar) => view.fill(scalar, true).split(NEXT_ITEM)).filter((word) => word !== '');
  }

  contentOf(path: string): string {
    return this.#files.get(path)?.text ?? UNTRACKED;
  }

  /** The outputs of known kind that a text holds. */
  outputsIn(text: string): KnownOutput[] {
    return (text.match(SYMBOLS) ?? []).flatMap((symbol) => this.#outputs.get(symbol) ?? []);
  }

  /**
   * Returns what the command prints. `words` are the program and its arguments. `output` is given for a function or a
   * group, whose commands have been added.
   */
  add(words: readonly string[], around: Around, folder: string, site: Site, output?: string): string {
    const line = withoutWrappers(words);
    const program = line[0] ?? '';
    const name = program === '[' ? 'test' : basename(program);
    // Spreading objects took a good part of a survey's time, so each field is named.
    const { input, isLogged, mustSucceed, inputFile, outputFiles = NO_FILES } = around;
    const command = {
      program,
      name,
      args: line.slice(1),
      folder,
      input,
      output: '',
      inputFile,
      outputFiles,
      isLogged,
      mustSucceed,
      site,
    };
    const text = output ?? this.#printedBy(command);
    command.output = text.length > LONGEST_TEXT ? UNTRACKED : text;
    this.commands.push(command);
    const { paths, printsToo } = filesWrittenWithOutput(command);
    for (const path of printsToo ? paths.concat(outputFiles) : paths)
      if (path !== UNTRACKED) this.#files.set(path, { text: command.output, command });
    return printsToo ? command.output : '';
  }

  #printedBy(command: SeenCommand): string {
    const { name, args, folder, input } = command;
    if (name === '' || name === 'test' || name === 'cd') return '';
    if (name === 'pwd') return folder;
    if (name === 'echo') return args.filter((arg) => !/^-[neE]+$/.test(arg)).join(' ');
    if (name === 'printf') return printfOutput(args.map((text) => ({ text, maySplit: false }))).text;
    const files = passesInputOn(command);
    const kind = outputKindOf(command, files);
    const own = kind === undefined ? '' : this.#symbolFor({ ...kind, command });
    if (files === undefined) return UNTRACKED + own;
    const given = files.length > 0 ? files.map((file) => this.contentOf(pathFrom(folder, file))).join('') : input;
    if (/^(?:cat|tee|cp|mv)$/.test(name)) return given + own;
    // What a filter is given is no longer known word for word.
    const change = changeOfKindBy(command);
    if (change === undefined) return UNTRACKED + given + own;
    const changed = this.outputsIn(given + own).map((output) => this.#symbolFor({ ...output, ...change }));
    return UNTRACKED + changed.join('');
  }

  #symbolFor(output: KnownOutput): string {
    const symbol = this.#symbols.named(`output ${this.#outputs.size} ${output.command.site.scalar.start}`);
    this.#outputs.set(symbol, output);
    return symbol;
  }
}
