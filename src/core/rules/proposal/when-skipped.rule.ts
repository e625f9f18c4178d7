import { placeOfMention, type Plan, type PlannedTask, taskAt } from '../../engine/plan.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { type Entry, entryOf } from '../../yaml/nodes.ts';
import { isTemplated } from '../../yaml/templates.ts';
import type { Problem, Rule } from '../rule.ts';

const VALUES = ['skipBranch', 'runBranch'];

function* misuses(plan: Plan, task: PlannedTask, { key, value }: Entry): Generator<Problem> {
  const name = quote(task.name);
  const text = value.kind === 'scalar' ? value.text : '';
  if (!VALUES.includes(text) && !isTemplated(text)) {
    yield {
      message: 'whenSkipped must be skipBranch or runBranch',
      place: text === '' ? key : value,
      help: suggestion(text, VALUES),
    };
  }
  if (task.isFinally) {
    yield { message: `whenSkipped has no branch to act on: ${name} is a finally task`, place: key, help: 'remove it' };
    return;
  }
  if (task.guards.length === 0) {
    yield {
      message: `whenSkipped has no skip to act on: ${name} has no guard`,
      place: key,
      help: 'remove it, or add a "when"',
    };
    return;
  }
  const reads = task.children
    .map((child) => taskAt(plan, child))
    .filter((reader) => !reader.isFinally)
    .flatMap((reader) => {
      const edge = reader.parents.find(({ parent }) => parent === task.index);
      const bare = edge?.mentions.find(({ covered, reference }) => !covered && reference.fallbacks.length === 0);
      return bare === undefined
        ? []
        : { place: placeOfMention(bare), label: `${quote(reader.name)} needs this result` };
    });
  if (reads.length === 0) return;
  yield {
    message: `whenSkipped cannot decide the branch of ${name}: a task in it needs a result that has no default`,
    place: key,
    related: reads,
    help: 'give the result a default, or remove whenSkipped',
  };
}

export const rule: Rule = {
  id: 'proposal/when-skipped',
  level: 'error',
  summary: 'whenSkipped has a wrong value, or stands where TEP-0007 forbids it',
  *check({ pipelines }): Iterable<Problem> {
    for (const plan of pipelines) {
      for (const task of plan.tasks) {
        const entry = entryOf(task.source.node, 'whenSkipped');
        for (const problem of entry === undefined ? [] : misuses(plan, task, entry))
          yield { ...problem, pipeline: plan.name, task: task.name };
      }
    }
  },
};
