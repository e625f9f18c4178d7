/**
 * Keeps the number of paths down. Paths are merged exactly where that is possible; if too many remain they are joined,
 * which forgets how they differ.
 */
import type { Pass } from './context.ts';
import { exactPaths, MAX_PATHS, OverBudgetError } from './limits.ts';
import { leadsToResult } from './result-path.ts';
import { type Condition, isRunning, isSpeculative, type Output, type State, stateWith } from './state.ts';
import { endingOf, UNTRACKED } from './text.ts';

const MAX_GAPS = 6;

function sameEnding(a: Output, b: Output): boolean {
  return a === b || (a.site === b.site && a.echo === b.echo && endingOf(a.text) === endingOf(b.text));
}

function sameControlState(a: State, b: State): boolean {
  return (
    a.flow === b.flow &&
    a.levels === b.levels &&
    a.errexit === b.errexit &&
    a.pipefail === b.pipefail &&
    a.nounset === b.nounset &&
    a.trap?.text === b.trap?.text &&
    a.file.presence === b.file.presence &&
    sameEnding(a.file.content, b.file.content) &&
    sameEnding(a.piped, b.piped)
  );
}

function sameTexts(a: State, b: State): boolean {
  if (a.file.content.text !== b.file.content.text || a.piped.text !== b.piped.text) return false;
  if (a.variables === b.variables) return true;
  if (a.variables.size !== b.variables.size) return false;
  for (const name of a.variables.keys()) if (b.variables.get(name) !== a.variables.get(name)) return false;
  return true;
}

function sameCondition(a: Condition | undefined, b: Condition | undefined): boolean {
  return a === b || (a?.questions === b?.questions && a?.answer === b?.answer && a?.speculative === b?.speculative);
}

function differingConditions(a: State, b: State): string[] {
  const keys: string[] = [];
  if (a.conditions === b.conditions) return keys;
  a.conditions.forEach((condition, key) => sameCondition(condition, b.conditions.get(key)) || keys.push(key));
  b.conditions.forEach((_, key) => a.conditions.has(key) || keys.push(key));
  return keys;
}

/** `a`, combined with those fields of `b` that do not affect which commands run next. */
function combined(a: State, b: State): State {
  const [aSpeculative, bSpeculative] = [isSpeculative(a), isSpeculative(b)];
  const gaps = [...(aSpeculative && !bSpeculative ? [] : a.gaps), ...(bSpeculative && !aSpeculative ? [] : b.gaps)];
  return stateWith(a, {
    file: {
      ...a.file,
      emptiedAtStep: Math.min(a.file.emptiedAtStep, b.file.emptiedAtStep),
      mayHaveUnseenWrite: a.file.mayHaveUnseenWrite || b.file.mayHaveUnseenWrite,
    },
    speculative: a.speculative && b.speculative,
    gaps: gaps.filter((gap, at) => gaps.findIndex(({ site }) => site === gap.site) === at).slice(0, MAX_GAPS),
  });
}

/** One path that covers exactly the cases of `a` and `b`, if there is one. */
function mergedExactly(a: State, b: State): State | undefined {
  if (!sameControlState(a, b) || !sameTexts(a, b)) return undefined;
  const [key, another] = differingConditions(a, b);
  if (key === undefined) {
    if (a.status === b.status) return combined(a, b);
    const isEither = (a.status === 0 && b.status === 'failed') || (a.status === 'failed' && b.status === 0);
    return isEither && a.speculative === b.speculative ? stateWith(combined(a, b), { status: 'any' }) : undefined;
  }
  const [ours, theirs] = [a.conditions.get(key), b.conditions.get(key)];
  if (another !== undefined || a.status !== b.status || a.speculative !== b.speculative) return undefined;
  if (!ours || ours.questions !== theirs?.questions || ours.answer === theirs.answer) return undefined;
  const conditions = new Map(a.conditions);
  if (ours.before) conditions.set(key, ours.before);
  else conditions.delete(key);
  return stateWith(combined(a, b), { conditions });
}

function joinedOutput(a: Output, b: Output): Output {
  return a.text === b.text ? a : { ...a, text: UNTRACKED + endingOf(a.text) };
}

/** Paths are not joined if that would forget which text holds the result's path, since writes would be missed. */
function canJoin(a: State, b: State, resultPath: string): boolean {
  if (!sameControlState(a, b) || (a.status === 0) !== (b.status === 0)) return false;
  const keeps = (one: State, other: State): boolean =>
    (one.piped.text === other.piped.text || !leadsToResult(one.piped.text, resultPath)) &&
    [...one.variables].every(
      ([name, value]) => other.variables.get(name) === value || !leadsToResult(value, resultPath),
    );
  return keeps(a, b) && keeps(b, a);
}

function joined(a: State, b: State): State {
  const variables = new Map(a.variables);
  for (const name of [...a.variables.keys(), ...b.variables.keys()]) {
    if (a.variables.get(name) !== b.variables.get(name)) variables.set(name, UNTRACKED);
  }
  const conditions = new Map(a.conditions);
  for (const key of differingConditions(a, b)) {
    const origin = (a.conditions.get(key) ?? b.conditions.get(key))?.origin ?? key;
    conditions.set(key, {
      questions: UNTRACKED,
      answer: true,
      before: undefined,
      origin,
      isNot: [],
      isForgotten: true,
      speculative: false,
    });
  }
  const both = combined(a, b);
  const isAny = a.status === 'any' || b.status === 'any';
  return stateWith(both, {
    status: a.status === b.status ? a.status : isAny ? 'any' : 'failed',
    file: { ...both.file, content: joinedOutput(a.file.content, b.file.content) },
    piped: joinedOutput(a.piped, b.piped),
    variables,
    conditions,
    speculative: isSpeculative(a) && isSpeculative(b),
  });
}

/**
 * Joins a path with those `seen` at the top of a loop. Returns the path to run the next round with, or nothing if
 * earlier rounds already cover it.
 */
export function widen(seen: State[], state: State, resultPath: string): State | undefined {
  const at = seen.findIndex((other) => canJoin(other, state, resultPath));
  const known = seen[at];
  if (known === undefined) {
    seen.push(state);
    return state;
  }
  const wider = joined(known, state);
  const isCovered =
    sameTexts(known, wider) &&
    known.status === wider.status &&
    known.file.mayHaveUnseenWrite === wider.file.mayHaveUnseenWrite &&
    known.file.emptiedAtStep === wider.file.emptiedAtStep &&
    [...known.conditions].every(([key, condition]) => sameCondition(condition, wider.conditions.get(key)));
  if (isCovered) return undefined;
  seen[at] = wider;
  return wider;
}

function joinedIfTooMany(states: State[], { resultPath, repeatedCommands }: Pass): State[] {
  if (states.length <= exactPaths(repeatedCommands)) return states;
  const kept: State[] = [];
  for (const state of states) {
    const at = kept.findIndex((other) => canJoin(other, state, resultPath));
    const known = kept[at];
    if (known === undefined) kept.push(state);
    else kept[at] = joined(known, state);
  }
  if (kept.length > MAX_PATHS) throw new OverBudgetError();
  return kept;
}

function allMergedExactly(states: readonly State[]): State[] {
  const kept: State[] = [];
  for (let state of states) {
    for (let at = kept.length - 1; at >= 0; at--) {
      const other = kept[at];
      const both = other && mergedExactly(other, state);
      if (both === undefined) continue;
      kept.splice(at, 1);
      state = both;
      at = kept.length;
    }
    kept.push(state);
  }
  return kept;
}

export function merged(states: State[], pass: Pass): State[] {
  if (states.length < 2) return states;
  if (states.length > MAX_PATHS * 4) throw new OverBudgetError();
  const running = states.filter(isRunning);
  const stopped = states.filter((state) => !isRunning(state));
  return [...joinedIfTooMany(allMergedExactly(running), pass), ...joinedIfTooMany(allMergedExactly(stopped), pass)];
}
