/** Why a task did not run, as a chain that ends at a guard, a failure or a result that was not written. */
import { isDecidedBeforeParent } from '../core/engine/decide.ts';
import { type Mention, placeOfMention, type PlannedTask, taskNamed } from '../core/engine/plan.ts';
import {
  type Cause,
  type Evidence,
  type GuardCheck,
  hasEnded,
  type Interruption,
  type RunState,
  stateOf,
} from '../core/engine/state.ts';
import type { Span } from '../core/text/span.ts';
import { quote, quotedList } from '../core/text/wording.ts';

/** One cause in the chain that leads from a task that did not run back to the first cause. */
export interface CauseLink {
  readonly task: string;
  readonly kind: Cause['kind'] | 'failed' | 'unwritten' | 'unordered';
  /** A complete clause, such as "build failed". */
  readonly text: string;
  readonly place: Span;
}

export const INTERRUPTIONS: Readonly<Record<Interruption, string>> = {
  cancel: 'the run was cancelled',
  halt: 'the run was cancelled',
  'tasks-timeout': "the time for the run's tasks was up",
  'finally-timeout': "the time for the run's finally tasks was up",
  'pipeline-timeout': "the run's time was up",
};

export function describeGuardCheck({ guard, input, values, holds }: GuardCheck): string {
  if (guard.kind === 'cel') return `found ${quote(input)} to be ${holds}`;
  return `compared ${quote(input)} with ${quote(values)}${guard.kind === 'notin' ? ', which it must not be in' : ''}`;
}

function neededResult({ target }: Mention): string {
  return `${target.task}'s result ${target.result}`;
}

/**
 * The link for one task. `next` is the task that the chain goes on with, and `neededMention` the result that was needed
 * from it.
 */
function linkOf(
  state: RunState,
  task: PlannedTask,
  cause: Cause,
  evidence: Evidence | undefined,
): { link: CauseLink; next?: string; neededMention?: Mention } {
  const { name } = task;
  const link = (text: string, place: Span = task.place): CauseLink => ({ task: name, kind: cause.kind, text, place });
  const absent = evidence?.firstAbsent;
  const viaAbsent = { next: absent?.target.task, neededMention: absent };
  switch (cause.kind) {
    case 'guard': {
      const check = evidence?.guards.find((each) => !each.holds);
      if (check === undefined) return { link: link(`${name}'s guard was false`) };
      const comparedText =
        absent !== undefined && [check.input, ...check.values].some((text) => text.includes('$(tasks.'));
      const why = comparedText ? `, left as text for want of ${neededResult(absent)}` : '';
      return {
        link: link(`${name}'s guard ${describeGuardCheck(check)}${why}`, check.guard.place),
        ...(comparedText && viaAbsent),
      };
    }
    case 'missing-result':
    case 'cannot-start':
    case 'hangs':
      if (absent === undefined) return { link: link(`${name} needed a result`) };
      return { link: link(`${name} needed ${neededResult(absent)}`, placeOfMention(absent)), ...viaAbsent };
    case 'parent':
      if (cause.task === '') return { link: link(`${name} comes after a task that was skipped`) };
      return { link: link(`${name} comes after ${cause.task}, which was skipped`), next: cause.task };
    case 'branch':
      return { link: link(`${name} is in the skipped branch of ${cause.task}`), next: cause.task };
    case 'stopping':
      return { link: link('the run was stopping'), next: cause.task };
    case 'held-back':
      return { link: link(`${cause.task} could not start, which held the rest back`), next: cause.task };
    case 'empty-matrix':
      return {
        link: link(
          `${name}'s matrix param ${cause.axis} was empty`,
          task.matrix?.axes.find((axis) => axis.name === cause.axis)?.place,
        ),
      };
    case 'interrupted':
      return { link: link(INTERRUPTIONS[cause.by]) };
    case 'aborted':
      return { link: link('the run had ended', state.abort?.place) };
  }
}

export function describeFailure(task: PlannedTask, unwritten: readonly string[]): string {
  return unwritten.length === 0
    ? `${task.name} failed`
    : `${task.name} failed under tep-0048, for not writing ${quotedList(unwritten)}`;
}

/**
 * Whether the reader's turn came before the producer's, which can happen when only a `stepTemplate` refers to the
 * result.
 */
function cameBeforeProducer(state: RunState, reader: PlannedTask, mention: Mention): boolean {
  const producer = stateOf(state, taskNamed(state.plan, mention.target.task));
  const wasUndecided = producer.evidence === undefined;
  return (
    wasUndecided && reader.parents.some((edge) => edge.mentions.includes(mention) && isDecidedBeforeParent(state, edge))
  );
}

/** The causes of a task's not running, the nearest first. Empty for a task that ran. */
export function causeChain(state: RunState, first: PlannedTask): CauseLink[] {
  const chain: CauseLink[] = [];
  let neededMention: Mention | undefined;
  for (let task: PlannedTask | undefined = first; task !== undefined;) {
    const current = stateOf(state, task);
    if (hasEnded(current) && task !== first) {
      const failure = describeFailure(task, current.unwritten);
      const text =
        neededMention === undefined
          ? failure
          : `${current.phase === 'Failed' ? failure : `${task.name} succeeded`} without writing it`;
      chain.push({
        task: task.name,
        kind: neededMention === undefined ? 'failed' : 'unwritten',
        text,
        place: task.place,
      });
    }
    if (!('cause' in current)) break;
    const found = linkOf(state, task, current.cause, current.evidence);
    chain.push(found.link);
    neededMention = found.neededMention;
    if (neededMention !== undefined && found.next !== undefined && cameBeforeProducer(state, task, neededMention)) {
      const text = `a stepTemplate does not make it wait for ${found.next}`;
      return [...chain, { task: found.next, kind: 'unordered', text, place: placeOfMention(neededMention) }];
    }
    task = found.next === undefined ? undefined : taskNamed(state.plan, found.next);
  }
  return chain;
}

const MOST_PARENTS_NAMED = 3;

/** The chain as one sentence, to follow "skipped" or "not started". */
export function becauseOf(chain: readonly Omit<CauseLink, 'place'>[]): string {
  const skippedParents = Math.max(
    0,
    chain.findIndex((link) => link.kind !== 'parent'),
  );
  const parents = chain.slice(1, skippedParents + 1).map((link) => `${link.task} was`);
  if (parents.length > MOST_PARENTS_NAMED)
    parents.splice(1, parents.length - 2, `${parents.length - 2} tasks before it were`);
  const [root, ...rest] = chain.slice(skippedParents);
  if (root === undefined) return '';
  const needed = root.text.startsWith(`${root.task} needed `) ? root.text.slice(root.task.length) : undefined;
  let opening = needed === undefined ? root.text.replace(`${root.task}'s `, 'its ') : `it${needed}`;
  if (skippedParents > 0)
    opening = `${parents.join(', because ')}${needed === undefined ? `; ${root.text}` : `, which${needed}`}`;
  return `because ${[opening, ...rest.map((link) => link.text)].join('; ')}`;
}
