/** What a reader should know about a run besides its tasks' states. */
import { holdsPlaceholder } from '../core/engine/placeholders.ts';
import { guardTemplates, type PlannedTask } from '../core/engine/plan.ts';
import { causeKindOf, type Resolution, type RunState, stateOf } from '../core/engine/state.ts';
import { placeOf } from '../core/tekton/template.ts';
import { stringsIn, type Value } from '../core/tekton/value.ts';
import type { Span } from '../core/text/span.ts';
import { listOf, quote } from '../core/text/wording.ts';
import { isTemplated } from '../core/yaml/templates.ts';

const DEFAULT_LEVELS = {
  run: "the run's default",
  'pipeline-task': "the pipeline task's default",
  task: "the Task's default",
} as const;

export function describeOrigin({ origin, mention }: Resolution): { source: string; text: string; place?: Span } {
  switch (origin.kind) {
    case 'written':
      return { source: 'written', text: `written by ${origin.task}` };
    case 'fallback':
      return {
        source: 'fallback',
        text: 'the || default',
        place: placeOf(mention.template, mention.reference.fallbacks[origin.position] ?? mention.reference),
      };
    case 'default':
      return {
        source: `${origin.from.level}-default`,
        text: DEFAULT_LEVELS[origin.from.level],
        place: origin.from.place,
      };
    case 'empty':
      return { source: 'empty-results', text: `empty, since ${mention.target.task} was skipped` };
  }
}

/** Whether a value holds a placeholder or an unrendered template, and so is not what a real run would have. */
function isPlaceholder(value: Value | undefined): boolean {
  return value !== undefined && stringsIn(value).some((text) => holdsPlaceholder(text) || isTemplated(text));
}

/** The flags that would give real values to the placeholders which a task's guards compared. */
function flagsForPlaceholders(state: RunState, task: PlannedTask): string[] {
  const { evidence } = stateOf(state, task);
  const results = (evidence?.resolutions ?? []).flatMap(({ mention, origin, value }) =>
    mention.site === 'when' && origin.kind === 'written' && isPlaceholder(value)
      ? `--result ${origin.task}.${origin.result}=VALUE`
      : [],
  );
  const params = (evidence?.guards ?? [])
    .flatMap(({ guard }) => guardTemplates(guard).flatMap((template) => template.references))
    .flatMap(({ target }) =>
      target.kind === 'param' && isPlaceholder(state.bindings.params.get(target.name)) ? `-p ${target.name}=VALUE` : [],
    );
  return [...new Set([...results, ...params])];
}

const MOST_TASKS_NAMED = 3;

function placeholderNotes(state: RunState): string[] {
  const tasksByFlag = new Map<string, string[]>();
  for (const task of state.plan.tasks) {
    for (const flag of flagsForPlaceholders(state, task))
      tasksByFlag.set(flag, [...(tasksByFlag.get(flag) ?? []), task.name]);
  }
  return [...tasksByFlag].map(([flag, names]) => {
    const named =
      names.length > MOST_TASKS_NAMED
        ? [...names.slice(0, MOST_TASKS_NAMED - 1), `${names.length - MOST_TASKS_NAMED + 1} more`]
        : names;
    return `a placeholder decided the ${names.length === 1 ? 'guard' : 'guards'} of ${listOf(named)}; set it with ${flag}`;
  });
}

function hangNotes(state: RunState): string[] {
  const { tasks } = state.plan;
  const hanging = tasks.filter((task) => causeKindOf(stateOf(state, task)) === 'hangs');
  if (hanging.length > 0) {
    return hanging.map(
      ({ name }) =>
        `on a cluster this run hangs until its timeout: ${name} never starts, since Tekton skips a finally task for a missing result only if its params or guards read a result`,
    );
  }
  const blocked = tasks.find((task) => causeKindOf(stateOf(state, task)) === 'cannot-start');
  if (blocked !== undefined && tasks.some((task) => task.isFinally)) {
    return [
      `since ${blocked.name} could not start, Tekton may hang until the run's timeout instead of running the finally tasks`,
    ];
  }
  return [];
}

export function runNotes(state: RunState): string[] {
  return [...placeholderNotes(state), ...hangNotes(state)];
}

export function unknownTaskNotes(state: RunState): string[] {
  const unknown = state.plan.tasks.filter((task) => task.whyUnknown !== undefined && task.kind !== 'custom');
  const [first] = unknown;
  if (first === undefined) return [];
  const others = unknown.length > 1 ? `, as are those of ${unknown.length - 1} more` : '';
  return [
    `the definition of ${quote(first.name)} is unknown (${first.whyUnknown})${others}; results are taken to be those that are read`,
  ];
}
