/**
 * Lists the commands of a shell script, in one walk that takes every branch once. It is far quicker than the interpreter in
 * `shell/`, and tells what can happen, never what must.
 */
import type {
  AndOr,
  Assignment,
  Command,
  CompoundList,
  If,
  ParsedScript,
  Redirection,
  Statement,
  SyntaxNode,
  TestExpression,
  Word,
} from 'unbash';
import type { ShellLaunch } from '../shell/launch.ts';
import { MAX_CALL_DEPTH, MAX_COMMANDS, OverBudgetError } from '../shell/limits.ts';
import { parseMasked } from '../shell/parse-shell.ts';
import type { Site } from '../shell/state.ts';
import type { StepView } from '../shell/step-view.ts';
import { isConstant, UNTRACKED } from '../shell/text.ts';
import type { Reference } from '../tekton/references.ts';
import { expandArgument, expandDocument, expandWord, type WordContext } from './expand-words.ts';
import { fails, isOneTest, isTest, leaves } from './script-shapes.ts';
import { pathFrom } from './seen-command.ts';
import type { Survey } from './survey.ts';

/** What a command inherits from those around it. */
interface Circumstances {
  readonly input: string;
  readonly isLogged: boolean;
  readonly mustSucceed: boolean;
}

interface Redirected extends Circumstances {
  readonly inputFile: string | undefined;
  readonly outputFiles: readonly string[];
  /** Its output goes to a file or to the log, and so not to the command around it. */
  readonly isDiverted: boolean;
}

/** Without the files of a redirection, which belong to the command that has it. */
function plainly({ input, isLogged, mustSucceed: own }: Circumstances, mustSucceed = own): Circumstances {
  return { input, isLogged, mustSucceed };
}

const DECLARES = /^(?:export|local|declare|readonly|typeset)$/;
const SETS_UNKNOWN = /^(?:read|readarray|mapfile|unset|getopts)$/;
/** The current folder is kept as this variable, so that branches and subshells treat it as they treat the others. */
const FOLDER = 'PWD';

class Walk implements WordContext {
  readonly #view: StepView;
  readonly #launch: ShellLaunch;
  readonly #survey: Survey;
  readonly #references: readonly Reference[];
  readonly #functions = new Map<string, SyntaxNode>();
  #variables = new Map<string, string>();
  readonly #shared = new Set<object>();
  #around: Circumstances;
  #commandsLeft = MAX_COMMANDS;
  #callDepth = 0;

  constructor(view: StepView, launch: ShellLaunch, survey: Survey, around: Circumstances) {
    this.#view = view;
    this.#launch = launch;
    this.#survey = survey;
    this.#around = around;
    this.#references = view.referencesIn(launch.script, launch.isArgument);
    for (const [name, value] of view.env) this.#set(name, value ?? UNTRACKED);
    this.#set(FOLDER, survey.folderOf(view));
    this.#setArguments(survey.argumentsOf(view, launch.args));
  }

  whole(): string {
    return this.#list(parseMasked(this.#launch.script, this.#references).commands, this.#around);
  }

  valueOf(variable: string): string | undefined {
    return this.#variables.get(variable);
  }

  outputOf(script: ParsedScript | undefined): string {
    // Within backquotes, escapes can move every position.
    if (script === undefined || script.source !== undefined) return UNTRACKED;
    return this.#inSubshell(() => this.#list(script.commands, { ...this.#around, isLogged: false }));
  }

  paste(...[index, quoting, role]: Parameters<WordContext['paste']>): string {
    const reference = this.#references[index];
    if (reference === undefined) return UNTRACKED;
    const value = this.#view.valueOf(reference);
    const site = { scalar: this.#launch.script, pos: reference.start, end: reference.end };
    this.#survey.pastes.push({ reference, value, quoting, role, site });
    return value;
  }

  get #folder(): string {
    return this.#variables.get(FOLDER) ?? UNTRACKED;
  }

  #setArguments(args: readonly string[]): void {
    for (let at = 0; at < 9; at++) this.#set(String(at + 1), args[at] ?? UNTRACKED);
  }

  #inSubshell(walk: () => string): string {
    const outer = this.#variables;
    this.#shared.add(outer);
    const output = walk();
    this.#variables = outer;
    return output;
  }

  /** Most branches and subshells set no variable, so the variables are copied only when one does. */
  #set(name: string, value: string): void {
    if (this.#shared.has(this.#variables)) this.#variables = new Map(this.#variables);
    this.#variables.set(name, value);
  }

  /** One of these runs, or with `mayBeNone` perhaps none. A variable keeps a value if all that give it one agree. */
  #oneOf(branches: readonly SyntaxNode[], mayBeNone: boolean, around: Circumstances): string {
    const before = this.#variables;
    this.#shared.add(before);
    const ends = mayBeNone ? [before] : [];
    const outputs = branches.map((branch) => {
      this.#variables = before;
      const output = this.#walk(branch, around);
      if (!leaves(branch)) ends.push(this.#variables);
      return output;
    });
    this.#variables = ends.pop() ?? before;
    for (const end of ends.filter((each) => each !== this.#variables)) {
      for (const [name, value] of end) {
        const known = this.#variables.get(name);
        if (known !== value) this.#set(name, known === undefined ? value : UNTRACKED);
      }
    }
    return outputs.join('');
  }

  #list(statements: readonly Statement[], around: Circumstances): string {
    return statements.map(({ command }) => this.#walk(command, around)).join('');
  }

  /** Returns what it prints. */
  #walk(node: SyntaxNode, around: Circumstances): string {
    if (this.#commandsLeft-- < 0) throw new OverBudgetError();
    this.#around = around;
    if (node.type === 'Command') return this.#command(node, around);
    const tested = plainly(around, false);
    switch (node.type) {
      case 'CompoundList':
        return this.#list(node.commands, around);
      case 'BraceGroup':
        return this.#walk(node.body, around);
      case 'Subshell':
        return this.#inSubshell(() => this.#walk(node.body, around));
      case 'Pipeline':
        return node.commands.reduce((input, command, at) => {
          const isLogged = around.isLogged && at === node.commands.length - 1;
          const own = { ...(node.prefixes.some(({ type }) => type === 'Negation') ? tested : around), input, isLogged };
          return this.#inSubshell(() => this.#walk(command, own));
        }, around.input);
      case 'AndOr':
        return this.#andOr(node, around);
      case 'If':
        return this.#if(node, around);
      case 'Case':
        this.#note(node, ['case', expandWord(node.word, 'argument', this)], around);
        return this.#oneOf(
          node.items.map(({ body }): CompoundList => body),
          true,
          around,
        );
      case 'While':
        this.#walk(node.clause, tested);
        return this.#oneOf([node.body], true, around);
      case 'For':
        for (const word of node.wordlist ?? []) expandArgument(word, 'argument', this);
        this.#set(node.name.value, UNTRACKED);
        return this.#oneOf([node.body], true, around);
      case 'ArithmeticFor':
        return this.#oneOf([node.body], true, around);
      case 'Redirected': {
        const redirected = this.#redirected(node.redirects, around);
        const [folder, output] = [this.#folder, this.#walk(node.command, redirected)];
        this.#survey.add([], redirected, folder, this.#siteOf(node.redirects[0] ?? node), output);
        return redirected.isDiverted ? '' : output;
      }
      case 'TestCommand':
        this.#test(node.expression, around);
        return '';
      case 'Function':
        this.#functions.set(node.name.value, node.body);
        return '';
      default:
        return '';
    }
  }

  #andOr({ commands, operators }: AndOr, around: Circumstances): string {
    const givesUp = operators.at(-1) === '||' && fails(commands.at(-1));
    const outputs = commands.map((command, at) => {
      const fallback = operators.indexOf('||', at);
      const isAsked = fallback !== -1 || (isTest(command) && at < operators.length);
      // Where all that is left after a failure is to give up, the command still has to succeed.
      const onlyGivesUp = givesUp && fallback === operators.length - 1;
      const own = isAsked && !onlyGivesUp ? plainly(around, false) : around;
      // What follows `&&` mostly runs, as in `mkdir x && cd x`, unless a test comes first.
      const isUsual = at === 0 || (operators[at - 1] === '&&' && !isTest(commands[0]));
      return isUsual ? this.#walk(command, own) : this.#oneOf([command], true, own);
    });
    return outputs.join('');
  }

  #if(node: If, around: Circumstances): string {
    const start = this.#survey.commands.length;
    for (const { clause } of [node, ...node.elif]) this.#walk(clause, plainly(around, false));
    // To fail where a test does not hold is the same as to demand that it does.
    const [test, ...others] = this.#survey.commands.slice(start);
    if (test?.name === 'test' && others.length === 0 && isOneTest(node.clause)) {
      const isNegated = test.args[0] === '!';
      if (fails(isNegated ? node.then : node.else))
        this.#note(node.clause, ['test', ...test.args.slice(Number(isNegated))], around);
    }
    const branches = [node.then, ...node.elif.map(({ then }) => then), ...(node.else ? [node.else] : [])];
    return this.#oneOf(branches, !node.else, around);
  }

  /** `lead` is the `!` before it, if it has one. */
  #test(test: TestExpression, around: Circumstances, lead: readonly string[] = []): void {
    const text = (word: Word): string => expandWord(word, 'argument', this);
    if (test.type === 'TestUnary') this.#note(test, ['test', ...lead, test.operator, text(test.operand)], around);
    else if (test.type === 'TestBinary')
      this.#note(test, ['test', text(test.left), test.operator, text(test.right)], around);
    else if (test.type === 'TestLogical')
      for (const operand of test.operands) this.#test(operand, plainly(around, false));
    else if (test.type === 'TestNot') this.#test(test.operand, around, lead.length > 0 ? [] : ['!']);
    else this.#test(test.expression, around, lead);
  }

  #siteOf({ pos, end }: { pos: number; end: number }): Site {
    return { scalar: this.#launch.script, pos, end };
  }

  #note(node: SyntaxNode, words: readonly string[], around: Circumstances): void {
    this.#survey.add(words, plainly(around), this.#folder, this.#siteOf(node));
  }

  #redirected(redirects: readonly Redirection[], around: Circumstances): Redirected {
    let { input, isLogged, mustSucceed } = around;
    let inputFile: string | undefined;
    let isDiverted = false;
    const outputFiles: string[] = [];
    for (const redirect of redirects) {
      const target =
        redirect.type === 'HereDoc' || redirect.target === undefined
          ? ''
          : expandWord(redirect.target, 'argument', this);
      const isOfOutput =
        redirect.descriptor === undefined || ('value' in redirect.descriptor && redirect.descriptor.value === 1);
      if (redirect.type === 'HereDoc') input = expandDocument(redirect.body, this);
      else if (redirect.type === 'HereString') input = `${target}\n`;
      else if (redirect.operator === '<') input = this.#survey.contentOf((inputFile = pathFrom(this.#folder, target)));
      else if (isOfOutput && redirect.operator !== '<&') {
        isDiverted = true;
        isLogged = redirect.operator === '>&' || target.startsWith('/dev/');
        if (!isLogged) outputFiles.push(pathFrom(this.#folder, target));
      } else if (target === '/dev/null') {
        // Who hides a command's errors expects some.
        mustSucceed = false;
      }
    }
    return { mustSucceed, input, isLogged, inputFile, outputFiles, isDiverted };
  }

  #assign({ name, value, append }: Assignment): void {
    if (value.type === 'ArrayValue') for (const word of value.elements) expandArgument(word, 'argument', this);
    const text = value.type === 'Word' ? expandWord(value, 'assignment', this) : UNTRACKED;
    this.#set(name, append === true ? (this.#variables.get(name) ?? '') + text : text);
  }

  /** An `echo` of constant text to the log. Scripts have many, and nothing can be learnt from them. */
  #isMessage({ name, args, redirects }: Command, { isLogged }: Circumstances): boolean {
    if (name?.text !== 'echo' || !isLogged || redirects.length > 0 || this.#functions.has('echo')) return false;
    return args.every(({ text }) => isConstant(text) && !/[(`]/.test(text));
  }

  #command(node: Command, around: Circumstances): string {
    if (this.#isMessage(node, around)) return '';
    const words = node.name === undefined ? [] : expandArgument(node.name, 'program', this);
    const isDeclaration = words.length === 0 || DECLARES.test(words[0] ?? '');
    for (const part of node.prefix.length === 0 ? node.args : [...node.prefix, ...node.args]) {
      if (part.type === 'Word') words.push(...expandArgument(part, 'argument', this));
      else if (part.type === 'Assignment' && isDeclaration) this.#assign(part);
      else if (part.type === 'Assignment' && part.value.type === 'Word') expandWord(part.value, 'assignment', this);
    }
    const redirected = this.#redirected(node.redirects, around);
    const [name, args] = [words[0] ?? '', words.slice(1)];
    const [folder, site] = [this.#folder, this.#siteOf(node)];
    const body = this.#callDepth < MAX_CALL_DEPTH ? this.#functions.get(name) : undefined;
    const output =
      body === undefined
        ? this.#survey.add(words, redirected, folder, site)
        : this.#survey.add([], redirected, folder, site, this.#call(body, args, redirected));
    if (name === 'cd' || name === 'pushd')
      this.#set(FOLDER, pathFrom(this.#folder, args.at(-1)?.replace(/^-$/, '~') ?? '~'));
    if (name === 'popd') this.#set(FOLDER, UNTRACKED);
    if (name === 'shift' || (name === 'set' && args.includes('--'))) this.#setArguments([]);
    for (const variable of SETS_UNKNOWN.test(name) ? args : []) this.#set(variable, UNTRACKED);
    return redirected.isDiverted ? '' : output;
  }

  #call(body: SyntaxNode, args: readonly string[], around: Circumstances): string {
    this.#callDepth++;
    this.#setArguments(args);
    const output = this.#walk(body, around);
    this.#setArguments([]);
    this.#callDepth--;
    return output;
  }
}

/** Adds the script's commands to the survey, and returns what it prints. Throws if it cannot be parsed, or is too long. */
export function surveyScript(view: StepView, launch: ShellLaunch, survey: Survey, around: Circumstances): string {
  return new Walk(view, launch, survey, around).whole();
}
