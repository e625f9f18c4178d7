/** Keeps the number of paths down: without loss where that is possible, and else by forgetting. */
import type { Inquiry } from './context.ts';
import { exactPaths, MAX_PATHS, OverBudget } from './limits.ts';
import { reaches } from './result-path.ts';
import { type Fact, isDoubtful, isRunning, type Output, type State } from './state.ts';
import { BLUR, endingOf } from './text.ts';

const MAX_GAPS = 6;

function sameEnd(a: Output, b: Output): boolean {
  return a === b || (a.site === b.site && a.echo === b.echo && endingOf(a.text) === endingOf(b.text));
}

function sameCourse(a: State, b: State): boolean {
  return (
    a.flow === b.flow &&
    a.levels === b.levels &&
    a.errexit === b.errexit &&
    a.pipefail === b.pipefail &&
    a.nounset === b.nounset &&
    a.trap?.text === b.trap?.text &&
    a.file.presence === b.file.presence &&
    sameEnd(a.file.content, b.file.content) &&
    sameEnd(a.piped, b.piped)
  );
}

function sameTexts(a: State, b: State): boolean {
  if (a.file.content.text !== b.file.content.text || a.piped.text !== b.piped.text) return false;
  if (a.variables === b.variables) return true;
  if (a.variables.size !== b.variables.size) return false;
  for (const name of a.variables.keys()) if (b.variables.get(name) !== a.variables.get(name)) return false;
  return true;
}

function sameFact(a: Fact | undefined, b: Fact | undefined): boolean {
  return a === b || (a?.questions === b?.questions && a?.answer === b?.answer && a?.doubtful === b?.doubtful);
}

function differingFacts(a: State, b: State): string[] {
  const keys: string[] = [];
  if (a.facts === b.facts) return keys;
  a.facts.forEach((fact, key) => sameFact(fact, b.facts.get(key)) || keys.push(key));
  b.facts.forEach((_, key) => a.facts.has(key) || keys.push(key));
  return keys;
}

/** `a`, with what `b` adds that does not bear on where a path goes. */
function absorbed(a: State, b: State): State {
  const [aInDoubt, bInDoubt] = [isDoubtful(a), isDoubtful(b)];
  const gaps = [...(aInDoubt && !bInDoubt ? [] : a.gaps), ...(bInDoubt && !aInDoubt ? [] : b.gaps)];
  return {
    ...a,
    file: { ...a.file, since: Math.min(a.file.since, b.file.since), exposed: a.file.exposed || b.file.exposed },
    doubtful: a.doubtful && b.doubtful,
    gaps: gaps.filter((gap, at) => gaps.findIndex(({ site }) => site === gap.site) === at).slice(0, MAX_GAPS),
  };
}

/** The one path that says just what two do, if there is one. */
function united(a: State, b: State): State | undefined {
  if (!sameCourse(a, b) || !sameTexts(a, b)) return undefined;
  const [key, another] = differingFacts(a, b);
  if (key === undefined) {
    if (a.status === b.status) return absorbed(a, b);
    const isEither = (a.status === 0 && b.status === 'failed') || (a.status === 'failed' && b.status === 0);
    return isEither && a.doubtful === b.doubtful ? { ...absorbed(a, b), status: 'any' } : undefined;
  }
  const [ours, theirs] = [a.facts.get(key), b.facts.get(key)];
  if (another !== undefined || a.status !== b.status || a.doubtful !== b.doubtful) return undefined;
  if (!ours || ours.questions !== theirs?.questions || ours.answer === theirs.answer) return undefined;
  const facts = new Map(a.facts);
  if (ours.before) facts.set(key, ours.before);
  else facts.delete(key);
  return { ...absorbed(a, b), facts };
}

function joinedOutput(a: Output, b: Output): Output {
  return a.text === b.text ? a : { ...a, text: BLUR + endingOf(a.text) };
}

/** Forgetting where the result's path is held would hide writes to it. */
function canJoin(a: State, b: State, path: string): boolean {
  if (!sameCourse(a, b) || (a.status === 0) !== (b.status === 0)) return false;
  const keeps = (one: State, other: State): boolean =>
    (one.piped.text === other.piped.text || !reaches(one.piped.text, path)) &&
    [...one.variables].every(([name, value]) => other.variables.get(name) === value || !reaches(value, path));
  return keeps(a, b) && keeps(b, a);
}

function joined(a: State, b: State): State {
  const variables = new Map(a.variables);
  for (const name of [...a.variables.keys(), ...b.variables.keys()]) {
    if (a.variables.get(name) !== b.variables.get(name)) variables.set(name, BLUR);
  }
  const facts = new Map(a.facts);
  for (const key of differingFacts(a, b)) {
    const subject = (a.facts.get(key) ?? b.facts.get(key))?.subject ?? key;
    facts.set(key, {
      questions: BLUR,
      answer: true,
      before: undefined,
      subject,
      isNot: [],
      blurred: true,
      doubtful: false,
    });
  }
  const both = absorbed(a, b);
  const isAny = a.status === 'any' || b.status === 'any';
  return {
    ...both,
    status: a.status === b.status ? a.status : isAny ? 'any' : 'failed',
    file: { ...both.file, content: joinedOutput(a.file.content, b.file.content) },
    piped: joinedOutput(a.piped, b.piped),
    variables,
    facts,
    doubtful: isDoubtful(a) && isDoubtful(b),
  };
}

/** Adds a path to those that have reached the top of a loop. Returns the path to go round with, if it adds anything. */
export function widen(seen: State[], state: State, path: string): State | undefined {
  const at = seen.findIndex((other) => canJoin(other, state, path));
  const known = seen[at];
  if (known === undefined) {
    seen.push(state);
    return state;
  }
  const wider = joined(known, state);
  const isCovered =
    sameTexts(known, wider) &&
    known.status === wider.status &&
    known.file.exposed === wider.file.exposed &&
    known.file.since === wider.file.since &&
    [...known.facts].every(([key, fact]) => sameFact(fact, wider.facts.get(key)));
  if (isCovered) return undefined;
  seen[at] = wider;
  return wider;
}

function capped(states: State[], { path, repeatedCommands }: Inquiry): State[] {
  if (states.length <= exactPaths(repeatedCommands)) return states;
  const kept: State[] = [];
  for (const state of states) {
    const at = kept.findIndex((other) => canJoin(other, state, path));
    const known = kept[at];
    if (known === undefined) kept.push(state);
    else kept[at] = joined(known, state);
  }
  if (kept.length > MAX_PATHS) throw new OverBudget();
  return kept;
}

function unitedAll(states: readonly State[]): State[] {
  const kept: State[] = [];
  for (let state of states) {
    for (let at = kept.length - 1; at >= 0; at--) {
      const other = kept[at];
      const both = other && united(other, state);
      if (both === undefined) continue;
      kept.splice(at, 1);
      state = both;
      at = kept.length;
    }
    kept.push(state);
  }
  return kept;
}

export function merged(states: State[], inquiry: Inquiry): State[] {
  if (states.length < 2) return states;
  if (states.length > MAX_PATHS * 4) throw new OverBudget();
  const running = states.filter(isRunning);
  const left = states.filter((state) => !isRunning(state));
  return [...capped(unitedAll(running), inquiry), ...capped(unitedAll(left), inquiry)];
}
