/** Shell variables and positional parameters, and how a function call scopes them. */
import { type Context, giveUpIfLeadsToResult } from './context.ts';
import type { Field } from './field.ts';
import { type State, withVariable, stateWith } from './state.ts';
import { UNTRACKED } from './text.ts';

/** The positional parameters are kept as one variable, each followed by a character that no argument can hold. */
export const ARGUMENTS = '@';
const TERMINATOR = '\0';
/** The shell changes these by itself. */
const VOLATILE =
  /^(?:[^a-zA-Z_]|_$|(?:RANDOM|SECONDS|LINENO|REPLY|OPTARG|OPTIND|PIPESTATUS|(?:OLD)?PWD|BASH\w*|EPOCH\w+)$)/;

export function argumentsOf(state: State): string[] | undefined {
  const joined = state.variables.get(ARGUMENTS) ?? UNTRACKED;
  return joined === UNTRACKED ? undefined : joined.split(TERMINATOR).slice(0, -1);
}

export function withArguments(state: State, fields: readonly Field[], context: Context): State {
  const joined = fields.map(({ text }) => text + TERMINATOR).join('');
  if (fields.every(({ maySplit }) => !maySplit)) return withVariable(state, ARGUMENTS, joined);
  giveUpIfLeadsToResult(joined, context);
  return withVariable(state, ARGUMENTS, UNTRACKED);
}

export function valueOf(name: string, state: State, context: Context): string {
  const { shell, pass } = context;
  if (name === '?') {
    if (typeof state.status === 'number') return String(state.status);
    return state.status === 'any'
      ? UNTRACKED
      : pass.symbols.named(`status ${context.executionKey}`, { isFailure: true });
  }
  if (/^(?:[@*#]|[1-9]\d*)$/.test(name)) {
    const all = argumentsOf(state);
    if (all === undefined) return UNTRACKED;
    if (name === '#') return String(all.length);
    if (name !== '@' && name !== '*') return all[Number(name) - 1] ?? '';
    if (!state.variables.has('IFS')) return all.join(' ');
    giveUpIfLeadsToResult(all.join(' '), context);
    return UNTRACKED;
  }
  if (VOLATILE.test(name)) {
    giveUpIfLeadsToResult(state.variables.get(name) ?? '', context);
    return UNTRACKED;
  }
  const value = state.variables.get(name);
  if (value !== undefined) return value;
  if (shell.hasSourced) return UNTRACKED;
  const isLikelyEmpty = !shell.envNames.has(name) && new RegExp(`\\b${name}\\+?=`).test(shell.scalar.text);
  return pass.symbols.named(`env ${shell.stepIndex} ${name}`, { isInput: true, isLikelyEmpty, origin: `env ${name}` });
}

/** Arithmetic is not evaluated, so each variable that it could assign becomes unknown. */
export function afterArithmetic(state: State, source: string): State {
  if (!/\+\+|--|(?:^|[^=!<>]|<<|>>)=(?!=)/.test(source)) return state;
  return (source.match(/[a-zA-Z_]\w*/g) ?? []).reduce<State>(
    (each, name) => withVariable(each, name, UNTRACKED),
    state,
  );
}

/** The key under which a function keeps the outer value that its `local` hides. */
export function hiddenName(name: string, callDepth: number): string {
  return `${callDepth} ${name}`;
}

/** Restores the caller's arguments, and the variables that `local` hid. */
export function afterCall(state: State, caller: State, callDepth: number): State {
  if (state.flow === 'lost' || (state.flow === 'exit' && !state.trap)) return state;
  // Shells differ on whose variables an EXIT trap sees.
  const restored = (value: string): string => (state.flow === 'exit' ? UNTRACKED : value);
  const variables = new Map(state.variables).set(ARGUMENTS, restored(caller.variables.get(ARGUMENTS) ?? UNTRACKED));
  const prefix = hiddenName('', callDepth);
  for (const [key, value] of state.variables) {
    if (!key.startsWith(prefix)) continue;
    variables.set(key.slice(prefix.length), restored(value));
    variables.delete(key);
  }
  return stateWith(state, { variables });
}
