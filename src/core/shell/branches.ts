/** `if`, `case`, `&&` and `||`, and which of their tests to blame for a path without the result. */
import type { AndOr, Case, If } from 'unbash';
import { untilAnswer } from './conditions.ts';
import { advance, type Context, siteOf } from './context.ts';
import { Unfollowable } from './limits.ts';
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

/** An arm without any write is a gap where another arm has one. */
function blamed(before: readonly State[], arms: readonly Arm[], left: readonly State[]): State[] {
  const writes = arms.map(({ ends }) => wroteSince(before, ends));
  const ends = arms.flatMap(({ ends: states, site, label }, at) =>
    writes[at] || !writes.includes(true) ? states : states.map((state) => withGap(state, site, label)),
  );
  return [...ends, ...left];
}

export function runIf(node: If, states: State[], context: Context): State[] {
  const { run } = context.shell;
  const tested: Context = { ...context, failure: 'tested' };
  const arms: Arm[] = [];
  const gone: State[] = [];
  let open = states;
  for (const { clause, then } of [node, ...node.elif]) {
    const { passed, failed, left } = byStatus(run(clause, open, tested));
    arms.push({ ends: run(then, passed, context), site: siteOf(clause, context), label: WHEN_TRUE });
    gone.push(...left);
    open = failed;
  }
  const ends = node.else ? run(node.else, open, context) : open.map((state) => withStatus(state, 0));
  const site = siteOf((node.elif.at(-1) ?? node).clause, context);
  return blamed(states, [...arms, { ends, site, label: WHEN_FALSE }], gone);
}

export function runAndOr(node: AndOr, states: State[], context: Context): State[] {
  const tested: Context = { ...context, failure: 'tested' };
  let paths = states;
  node.commands.forEach((command, at) => {
    const here = at === node.commands.length - 1 ? context : tested;
    const previous = node.commands[at - 1];
    if (previous === undefined) {
      paths = context.shell.run(command, paths, here);
      return;
    }
    const { passed, failed, left } = byStatus(paths);
    const isAnd = node.operators[at - 1] === '&&';
    const site = siteOf(previous, context);
    const taken = { ends: context.shell.run(command, isAnd ? passed : failed, here), site, label: WHEN_TRUE };
    const skipped = { ends: isAnd ? failed : passed, site, label: isAnd ? WHEN_FALSE : WHEN_TRUE };
    paths = merged(blamed(paths, [taken, skipped], left), context.inquiry);
  });
  return paths;
}

export function runCase(node: Case, states: State[], context: Context): State[] {
  const entering = node.items.map((): State[] => []);
  const unmatched: State[] = [];
  const left = advance(states, (before) =>
    expanding([node.word], before, context, (expander) => {
      const subject = expander.text(node.word);
      let open = [expander.state];
      node.items.forEach(({ pattern, terminator }, at) => {
        if (terminator === ';;&' || pattern.some(({ text }) => /\$\(|`/.test(text))) throw new Unfollowable();
        const { passed, failed } = byStatus(
          open.flatMap((state) =>
            untilAnswer(state, pattern, true, (each, word) => matches(each, subject, word, expander, context)),
          ),
        );
        // `$?` in an arm is still that of the command before the `case`.
        entering[at]?.push(...passed.map((state) => withStatus(state, expander.state.status)));
        open = failed;
      });
      unmatched.push(...open.map((state) => withStatus(state, 0)));
      return [];
    }),
  );
  const arms = node.items.map((item, at): Arm => {
    const start = merged(entering[at] ?? [], context.inquiry);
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
  return blamed(states, [...arms, rest], left);
}
