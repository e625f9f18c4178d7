/** Runs `if`, `case`, `&&` and `||`, and records which of their tests lets a path miss the result. */
import type { AndOr, Case, If } from 'unbash';
import { untilAnswer } from './conditions.ts';
import { advance, type Context, siteOf, contextWith } from './context.ts';
import { UnfollowableError } from './limits.ts';
import { merged } from './merge.ts';
import { byStatus, type Site, type State, withGap, withStatus, wroteSince } from './state.ts';
import { expanding } from './subshells.ts';
import { matches } from './test-commands.ts';

interface Arm {
  readonly ends: State[];
  readonly site: Site;
  readonly label: string;
}

const WHEN_TRUE = 'nothing writes it when this is true';
const WHEN_FALSE = 'nothing writes it when this is false';

/** If some arm writes the result, records a gap on the paths of each arm that does not. */
function withGapsOfArms(before: readonly State[], arms: readonly Arm[], stopped: readonly State[]): State[] {
  const writes = arms.map(({ ends }) => wroteSince(before, ends));
  const ends = arms.flatMap(({ ends: states, site, label }, at) =>
    writes[at] || !writes.includes(true) ? states : states.map((state) => withGap(state, site, label)),
  );
  return [...ends, ...stopped];
}

export function runIf(node: If, states: State[], context: Context): State[] {
  const { run } = context.shell;
  const tested: Context = contextWith(context, { onFailure: 'tested' });
  const arms: Arm[] = [];
  const stoppedInTests: State[] = [];
  let undecided = states;
  for (const { clause, then } of [node, ...node.elif]) {
    const { succeeded, failed, stopped } = byStatus(run(clause, undecided, tested));
    arms.push({ ends: run(then, succeeded, context), site: siteOf(clause, context), label: WHEN_TRUE });
    stoppedInTests.push(...stopped);
    undecided = failed;
  }
  const ends = node.else ? run(node.else, undecided, context) : undecided.map((state) => withStatus(state, 0));
  const site = siteOf((node.elif.at(-1) ?? node).clause, context);
  return withGapsOfArms(states, [...arms, { ends, site, label: WHEN_FALSE }], stoppedInTests);
}

export function runAndOr(node: AndOr, states: State[], context: Context): State[] {
  const tested: Context = contextWith(context, { onFailure: 'tested' });
  let paths = states;
  node.commands.forEach((command, at) => {
    const here = at === node.commands.length - 1 ? context : tested;
    const previous = node.commands[at - 1];
    if (previous === undefined) {
      paths = context.shell.run(command, paths, here);
      return;
    }
    const { succeeded, failed, stopped } = byStatus(paths);
    const isAnd = node.operators[at - 1] === '&&';
    const site = siteOf(previous, context);
    const taken = { ends: context.shell.run(command, isAnd ? succeeded : failed, here), site, label: WHEN_TRUE };
    const skipped = { ends: isAnd ? failed : succeeded, site, label: isAnd ? WHEN_FALSE : WHEN_TRUE };
    paths = merged(withGapsOfArms(paths, [taken, skipped], stopped), context.pass);
  });
  return paths;
}

export function runCase(node: Case, states: State[], context: Context): State[] {
  const entering = node.items.map((): State[] => []);
  const unmatched: State[] = [];
  const stopped = advance(states, (before) =>
    expanding([node.word], before, context, (expander) => {
      const subject = expander.text(node.word);
      let undecided = [expander.state];
      node.items.forEach(({ pattern, terminator }, at) => {
        if (terminator === ';;&' || pattern.some(({ text }) => /\$\(|`/.test(text))) throw new UnfollowableError();
        const { succeeded, failed } = byStatus(
          undecided.flatMap((state) =>
            untilAnswer(state, pattern, true, (each, word) => matches(each, subject, word, expander, context)),
          ),
        );
        // `$?` in an arm is still that of the command before the `case`.
        entering[at]?.push(...succeeded.map((state) => withStatus(state, expander.state.status)));
        undecided = failed;
      });
      unmatched.push(...undecided.map((state) => withStatus(state, 0)));
      return [];
    }),
  );
  const arms = node.items.map((item, at): Arm => {
    const start = merged(entering[at] ?? [], context.pass);
    let ends =
      item.body.commands.length > 0
        ? context.shell.run(item.body, start, context)
        : start.map((state) => withStatus(state, 0));
    const next = entering[at + 1];
    if (item.terminator === ';&' && next) {
      ends = advance(ends, (state) => {
        next.push(state);
        return [];
      });
    }
    return { ends, site: siteOf(item.pattern[0] ?? item, context), label: 'nothing writes it in this case' };
  });
  const rest = {
    ends: unmatched,
    site: siteOf(node.word, context),
    label: 'nothing writes it when no pattern matches',
  };
  return withGapsOfArms(states, [...arms, rest], stopped);
}
