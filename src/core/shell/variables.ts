import { type Context, letGo } from './context.ts';
import type { Field } from './field.ts';
import { type State, withVariable } from './state.ts';
import { BLUR } from './text.ts';

/** The positional parameters are kept as one variable, each followed by a character that no argument can hold. */
export const ARGUMENTS = '@';
const TERMINATOR = '\0';
/** The shell changes these by itself. */
const VOLATILE =
  /^(?:[^a-zA-Z_]|_$|(?:RANDOM|SECONDS|LINENO|REPLY|OPTARG|OPTIND|PIPESTATUS|(?:OLD)?PWD|BASH\w*|EPOCH\w+)$)/;

export function argumentsOf(state: State): string[] | undefined {
  const joined = state.variables.get(ARGUMENTS) ?? BLUR;
  return joined === BLUR ? undefined : joined.split(TERMINATOR).slice(0, -1);
}

export function withArguments(state: State, fields: readonly Field[], context: Context): State {
  const joined = fields.map(({ text }) => text + TERMINATOR).join('');
  if (fields.every(({ isLoose }) => !isLoose)) return withVariable(state, ARGUMENTS, joined);
  letGo(joined, context);
  return withVariable(state, ARGUMENTS, BLUR);
}

export function valueOf(name: string, state: State, context: Context): string {
  const { shell, inquiry } = context;
  if (name === '?') {
    if (typeof state.status === 'number') return String(state.status);
    return state.status === 'any' ? BLUR : inquiry.symbols.named(`status ${context.occasion}`, { isFailure: true });
  }
  if (/^(?:[@*#]|[1-9]\d*)$/.test(name)) {
    const all = argumentsOf(state);
    if (all === undefined) return BLUR;
    if (name === '#') return String(all.length);
    if (name !== '@' && name !== '*') return all[Number(name) - 1] ?? '';
    if (!state.variables.has('IFS')) return all.join(' ');
    letGo(all.join(' '), context);
    return BLUR;
  }
  if (VOLATILE.test(name)) {
    letGo(state.variables.get(name) ?? '', context);
    return BLUR;
  }
  const value = state.variables.get(name);
  if (value !== undefined) return value;
  if (shell.hasSourced) return BLUR;
  const isLikelyEmpty = !shell.declared.has(name) && new RegExp(`\\b${name}\\+?=`).test(shell.scalar.text);
  return inquiry.symbols.named(`env ${shell.step} ${name}`, { isInput: true, isLikelyEmpty, subject: `env ${name}` });
}

/** Arithmetic is not worked out, so each variable that it could assign becomes unknown. */
export function afterArithmetic(state: State, source: string): State {
  if (!/\+\+|--|(?:^|[^=!<>]|<<|>>)=(?!=)/.test(source)) return state;
  return (source.match(/[a-zA-Z_]\w*/g) ?? []).reduce<State>((each, name) => withVariable(each, name, BLUR), state);
}

/** Where a function keeps the value that its `local` hides. */
export function hiddenName(name: string, calls: number): string {
  return `${calls} ${name}`;
}

/** Gives the caller back its arguments, and the variables that were hidden. */
export function afterCall(state: State, caller: State, calls: number): State {
  if (state.flow === 'lost' || (state.flow === 'exit' && !state.trap)) return state;
  // Shells differ on whose variables an EXIT trap sees.
  const restored = (value: string): string => (state.flow === 'exit' ? BLUR : value);
  const variables = new Map(state.variables).set(ARGUMENTS, restored(caller.variables.get(ARGUMENTS) ?? BLUR));
  const prefix = hiddenName('', calls);
  for (const [key, value] of state.variables) {
    if (!key.startsWith(prefix)) continue;
    variables.set(key.slice(prefix.length), restored(value));
    variables.delete(key);
  }
  return { ...state, variables };
}
