/** When losing a finally task does harm. That is judged by its guards, what it is given and what its steps do. */
import { referencesIn } from '../../analysis/conditions.ts';
import { all, any, constant } from '../../analysis/logic/combine.ts';
import { succeeded } from '../../analysis/questions.ts';
import type { Question, View } from '../../analysis/view.ts';
import { ancestorsOf } from '../../engine/plan-graph.ts';
import { type Plan, type PlannedTask, taskNamed } from '../../engine/plan.ts';
import type { Target } from '../../tekton/references.ts';
import { templatesIn } from '../../tekton/template.ts';
import { producersOf } from './absence.ts';
import { guardAsksFor, isSwitchedOff } from './intent.ts';

/** One way in which the loss matters, with the words that end the message. */
export interface Harm {
  readonly happens: Question;
  readonly although: string;
}

/** A program's subcommand, as in `kubectl delete`, or a request's method. A step's own `rm` is not counted. */
const REMOVES =
  /^[^#\n]*?(?<!\b(?:echo|printf|log)\b[^\n]{0,200})\s(?:delete|destroy|uninstall|terminate|deprovision|teardown)(?:[\s-]|$)/im;
const CREATES = /\s(?:create|apply|install|provision|new-project|run-instances|up|POST|PUT)(?:[\s-]|$)/im;

/** Undefined where a step's commands cannot be seen. */
function hasCommand({ definition }: PlannedTask, pattern: RegExp): boolean | undefined {
  if (definition === undefined) return undefined;
  const texts = definition.steps.map(({ script, command, args }) =>
    [script ?? [], command, args]
      .flat()
      .map(({ text }) => text)
      .join(' '),
  );
  if (texts.some((text) => pattern.test(` ${text}`))) return true;
  return definition.steps.some(({ ref }) => ref !== undefined) ? undefined : false;
}

function isStatus({ kind }: Target): boolean {
  return kind === 'aggregate-status' || kind === 'task-status' || kind === 'task-reason';
}

function anyFailed<Truth>(view: View<Truth>, tasks: readonly PlannedTask[]): Truth {
  return any(
    view,
    tasks.filter(({ isFinally }) => !isFinally).map((task) => view.failed(task)),
  );
}

function askedFor(plan: Plan, task: PlannedTask): Harm[] {
  if (task.guards.length === 0) return [];
  const testsStatus = task.guards.flatMap(referencesIn).some(({ target }) => isStatus(target));
  // Any other guard says nothing of failures, so it can only ask for the task where a producer is switched off.
  const happens: Question = (view) =>
    testsStatus
      ? view.true
      : any(
          view,
          task.mentions.flatMap((mention) => {
            const producer = taskNamed(plan, mention.target.task);
            return producer
              ? all(view, [view.absent(mention), isSwitchedOff(view, producer), guardAsksFor(view, task, producer)])
              : [];
          }),
        );
  return [{ happens, although: 'its guard asks for it then' }];
}

/** A task that is given a status is there to report it. */
function reportOfFailure(plan: Plan, task: PlannedTask): Harm[] {
  const given = task.params
    .flatMap(({ value }) => templatesIn(value))
    .flatMap(({ references }) => references.map(({ target }) => target));
  const reported = given
    .filter(isStatus)
    .flatMap((target) => ('task' in target ? (taskNamed(plan, target.task) ?? []) : plan.tasks));
  // One that is given the run's name can look the failure up, but may as well be about its producers' work alone.
  const looksUpRun =
    task.guards.length === 0 && given.some((target) => target.kind === 'context' && target.name === 'pipelineRun.name');
  const producers = producersOf(plan, task);
  const others = looksUpRun ? plan.tasks.filter((each) => each.parents.length > 0 && !producers.includes(each)) : [];
  if (reported.length + others.length === 0) return [];
  return [{ happens: (view) => anyFailed(view, [...reported, ...others]), although: 'there is a failure to report' }];
}

/** A task that has started may have made something, even if it then fails. */
function cleanUp(plan: Plan, task: PlannedTask): Harm[] {
  const removes = hasCommand(task, REMOVES);
  const producers = producersOf(plan, task);
  const although = 'there is something to clean up';
  if (removes === false) return [];
  if (removes === undefined) {
    const isHandedWork: Question = (view) =>
      view.and(
        anyFailed(view, plan.tasks),
        any(
          view,
          producers.map((each) => succeeded(view, each)),
        ),
      );
    return producers.length > 1
      ? [{ happens: isHandedWork, although: 'an earlier task has left it work to finish' }]
      : [];
  }
  const before = new Set(producers.flatMap((each) => [...ancestorsOf(plan, each)]));
  const known = plan.tasks.filter((each) => !each.isFinally && hasCommand(each, CREATES) === true);
  const makers = known.length > 0 ? known : producers.filter((each) => !before.has(each));
  return [
    {
      happens: (view) =>
        any(
          view,
          makers.map((each) => view.verdict(each, 'runs')),
        ),
      although,
    },
  ];
}

/** No task that it reads fails with only some of its results written. Most scripts write theirs together. */
function noneFailsMidway<Truth>(view: View<Truth>, task: PlannedTask): Truth {
  return all(
    view,
    producersOf(view.plan, task).map((producer) => {
      const wroteAny = any(
        view,
        producer.results.map(({ name }) => view.wrote(producer, name)),
      );
      const lacksAny = any(
        view,
        task.mentions.map((mention) =>
          mention.target.task === producer.name ? view.absent(mention) : constant(view, false),
        ),
      );
      return view.not(all(view, [view.failed(producer), wroteAny, lacksAny]));
    }),
  );
}

/** The ways in which losing this task does harm, the plainest first. */
export function harmsOfLosing(plan: Plan, task: PlannedTask): Harm[] {
  return [...askedFor(plan, task), ...cleanUp(plan, task), ...reportOfFailure(plan, task)].map(
    ({ happens, although }) => ({
      happens: (view) => view.and(happens(view), noneFailsMidway(view, task)),
      although,
    }),
  );
}
