/**
 * Looks through a command line for whole words, as is needed for programs with subcommands or with options such as
 * `-name`. A program that keeps to the usual rules is better read with `options.ts`.
 */
import { TAKES_TWO } from './options.ts';

/** The value of an option, given as `-f x`, `--file x` or `--file=x`. The last one counts. */
export function optionIn(args: readonly string[], option: RegExp): string | undefined {
  return optionsIn(args, option).at(-1);
}

export function optionsIn(args: readonly string[], option: RegExp): string[] {
  return args.flatMap((arg, at) => {
    const equals = arg.startsWith('-') ? arg.indexOf('=') : -1;
    if (equals !== -1) return option.test(arg.slice(0, equals)) ? arg.slice(equals + 1) : [];
    return arg.startsWith('-') && option.test(arg) ? (args[at + 1] ?? []) : [];
  });
}

export function hasOption(args: readonly string[], option: RegExp): boolean {
  return args.some((arg) => arg.startsWith('-') && option.test(arg));
}

/** The arguments that are not options. `takingValue` matches the options that are followed by one. */
export function operandsIn(args: readonly string[], takingValue?: RegExp): string[] {
  const operands: string[] = [];
  for (let at = 0; at < args.length; at++) {
    const arg = args[at] ?? '';
    if (!arg.startsWith('-')) operands.push(arg);
    else if (TAKES_TWO.test(arg)) at += 2;
    else if (takingValue?.test(arg) === true) at++;
  }
  return operands;
}

const GIT_VALUES =
  /^(?:-[Ccboj]|--(?:branch|initial-branch|separate-git-dir|depth|origin|config|reference|filter|shallow-since|jobs|git-dir|work-tree|template))$/;
const KUBECTL_VALUES = /^(?:-[nlocfk]|--(?:namespace|context|kubeconfig|selector|output|container|server|token))$/;

/** The operands of a program that has subcommands, starting with the subcommand. */
export function subcommandIn(name: string, args: readonly string[]): string[] {
  if (name === 'git') return operandsIn(args, GIT_VALUES);
  return operandsIn(args, name === 'kubectl' || name === 'oc' ? KUBECTL_VALUES : /^-C$/);
}
