import { type Plan, type PlannedTask, taskAt, tasksInOrder } from '../../engine/plan.ts';
import {
  DEFAULT_LIMIT,
  limitAt,
  ownTimeoutOf,
  pipelineLimits,
  type PipelineLimits,
  taskLimit,
} from '../../engine/time-limits.ts';
import { has, since } from '../../tekton/differences.ts';
import { durationText } from '../../tekton/duration.ts';
import type { TaskRun, TaskSpec } from '../../tekton/model.ts';
import { InputError } from '../../text/input-error.ts';
import type { Span } from '../../text/span.ts';
import { quote } from '../../text/wording.ts';
import { entryOf, field, scalarField, type YamlNode } from '../../yaml/nodes.ts';
import { analysesOfRuns, isReferringRun } from '../analyses.ts';
import { neverRunningTasks } from '../flow/never-running-tasks.ts';
import { unlessSettingChanged } from '../other-files.ts';
import type { CheckContext, Problem, Rule } from '../rule.ts';
import { canCheckWiring } from './checkable.ts';

/** One level's timeout. With no place, nobody wrote it, and it is the default. */
interface Limit {
  readonly milliseconds: number;
  readonly name: string;
  readonly place: Span | undefined;
  /** How to raise it. */
  readonly help: string;
}

interface TimeoutProblem extends Problem {
  /** The timeout that wins is the cluster's default. */
  readonly isOfDefault: boolean;
}

interface Wish {
  readonly milliseconds: number;
  readonly subject: string;
  readonly place: Span;
}

function wishAt(holder: YamlNode | undefined, subject: string): Wish | undefined {
  const [place, milliseconds] = [scalarField(holder, 'timeout'), limitAt(holder)];
  return place && milliseconds !== undefined ? { milliseconds, subject, place } : undefined;
}

/** `at` is where to report it, if not at the timeout that is wished for. */
function cutShort(wish: Wish | undefined, limit: Limit, at?: Span): TimeoutProblem[] {
  // No limit of its own, within a limit that is written out, is the usual way to have only the outer one.
  if (wish === undefined || wish.milliseconds <= limit.milliseconds || (wish.milliseconds === Infinity && limit.place))
    return [];
  const wished =
    wish.milliseconds === Infinity ? 'it has no limit of its own' : `its timeout is ${durationText(wish.milliseconds)}`;
  const labels = [
    { place: wish.place, label: 'this is never reached' },
    ...(limit.place ? [{ place: limit.place, label: 'this runs out first' }] : []),
  ];
  const place = at === undefined ? wish.place : (limit.place ?? at);
  return [
    {
      message: `${wish.subject} is stopped after ${durationText(limit.milliseconds)} at most, although ${wished}: ${limit.name} wins`,
      place,
      label: labels.find((each) => each.place === place)?.label ?? 'no timeout is set for this',
      related: labels.filter((each) => each.place !== place),
      help: limit.help,
      isOfDefault: limit.place === undefined,
      // A timeout below the default was lowered, and a still lower one around it does it no harm.
      atMost: wish.milliseconds <= DEFAULT_LIMIT ? 'info' : undefined,
    },
  ];
}

function stepsCutShort(spec: TaskSpec | undefined, limit: Limit, at?: Span): TimeoutProblem[] {
  return (spec?.steps ?? []).flatMap(({ node, name }) => {
    const wish = wishAt(node, `the step ${quote(name)}`);
    return wish?.milliseconds === Infinity ? [] : cutShort(wish, limit, at);
  });
}

function limitOfSection({ runResource }: Plan, task: PlannedTask, limits: PipelineLimits): Limit {
  const section = task.isFinally ? 'finally' : 'tasks';
  const key = (limits[section] ?? Infinity) < limits.pipeline ? section : 'pipeline';
  const run = runResource?.spec.node;
  const place =
    [key, 'pipeline'].map((each) => scalarField(field(run, 'timeouts'), each)).find(Boolean) ??
    scalarField(run, 'timeout');
  return {
    milliseconds: limits[key] ?? Infinity,
    name: place ? limits.names[key] : "the run's default timeout",
    place,
    help: place
      ? `raise ${key === 'pipeline' ? limits.names.pipeline : `timeouts.${key}`}, or lower the timeout that it cuts short`
      : 'set "pipeline" under "timeouts" in the run; 1h is the default-timeout-minutes of a stock cluster',
  };
}

const CHILD_LIMIT: Limit = {
  milliseconds: DEFAULT_LIMIT,
  name: "a child pipeline's default timeout",
  place: undefined,
  help: 'Tekton passes no timeout on to a child pipeline, so move the long work into the parent',
};

function* ofTask(plan: Plan, task: PlannedTask, limits: PipelineLimits): Iterable<TimeoutProblem> {
  const wish = wishAt(ownTimeoutOf(plan, task), quote(task.name));
  if (task.kind === 'pipeline') {
    const inner = task.child?.tasks.map(({ source, name }) => wishAt(source.node, quote(`${task.name}/${name}`))) ?? [];
    const longest = [wish, ...inner].find((each) => (each?.milliseconds ?? 0) > DEFAULT_LIMIT);
    if (!isReferringRun(plan)) yield* cutShort(longest, CHILD_LIMIT);
    return;
  }
  const run = plan.runResource;
  const at = isReferringRun(plan) ? entryOf(run?.spec.node, 'pipelineRef')?.key : undefined;
  const around = run && limitOfSection(plan, task, limits);
  if (around) yield* cutShort(wish, around, at);
  // Without a run, only a timeout that the pipeline gives is known. With a run that refers to it, that was reported there.
  if (wish === undefined ? run === undefined : isReferringRun(plan) && wish.place.file !== run?.file) return;
  const milliseconds = taskLimit(plan, task, limits, undefined);
  const own = {
    milliseconds,
    place: wish?.place,
    name: wish ? `the timeout of ${quote(task.name)}` : "the task's default timeout",
    help: `give ${quote(task.name)} a longer "timeout"`,
  };
  const limit = around !== undefined && around.milliseconds < milliseconds ? around : own;
  const problems = stepsCutShort(task.definition, limit, task.source.taskSpec ? undefined : (at ?? task.place));
  // A Task's timeouts are for all its callers, and one that asks for less than the default means to have less.
  const isLowered = limit === own && task.source.taskSpec === undefined && milliseconds < DEFAULT_LIMIT;
  for (const problem of problems) yield isLowered ? { ...problem, atMost: 'info' } : problem;
}

/** The longest that the tasks can take, one after the other, with every retry. */
function longestRun(plan: Plan, limits: PipelineLimits): number {
  const ends = new Map<PlannedTask, number>();
  const lengthOf = (task: PlannedTask): number => taskLimit(plan, task, limits, undefined) * (task.retries + 1);
  for (const task of tasksInOrder(plan).filter(({ isFinally }) => !isFinally))
    ends.set(
      task,
      Math.max(0, ...task.parents.map(({ parent }) => ends.get(taskAt(plan, parent)) ?? 0)) + lengthOf(task),
    );
  return Math.max(0, ...ends.values()) + Math.max(0, ...plan.tasks.filter(({ isFinally }) => isFinally).map(lengthOf));
}

/** `timeouts.pipeline` alone does not raise the hour that each task gets. It shows where the run can never use its time. */
function* unusedRaise(plan: Plan, limits: PipelineLimits): Iterable<TimeoutProblem> {
  const run = plan.runResource?.spec.node;
  const place = scalarField(field(run, 'timeouts'), 'pipeline') ?? scalarField(run, 'timeout');
  const lengths = plan.tasks.map((task) => taskLimit(plan, task, limits, undefined));
  const plain = plan.tasks.find((task) => task.kind === 'task' && ownTimeoutOf(plan, task) === undefined);
  if (place === undefined || plain === undefined || limits.pipeline <= DEFAULT_LIMIT) return;
  if (lengths.some((length) => length > DEFAULT_LIMIT) || longestRun(plan, limits) >= limits.pipeline) return;
  const isUnlimited = limits.pipeline === Infinity;
  // Tasks that follow one another may have needed more than an hour together.
  const mayBeForSeries = longestRun(plan, limits) > (isUnlimited ? 1 : 2) * DEFAULT_LIMIT;
  // v1beta1's single `timeout` is mostly a generous ceiling that is copied from run to run.
  const isOldField = place === scalarField(run, 'timeout');
  yield {
    message: `${plan.tasks.length === 1 ? quote(plain.name) : 'each task'} is stopped after 1h at most, although the run ${isUnlimited ? 'has no limit' : `may take ${durationText(limits.pipeline)}`}: the task's default timeout wins`,
    place,
    label: 'this is not passed on to the tasks',
    help: has(plan.tekton, 'tasks-take-section-timeout')
      ? 'set "tasks" under "timeouts" too, or give the long task a "timeout"'
      : `give the long task a "timeout"; tasks take timeouts.tasks only from Tekton ${since('tasks-take-section-timeout')} on`,
    task: plain.name,
    isOfDefault: true,
    atMost: mayBeForSeries || isOldField ? 'info' : undefined,
  };
}

/** A run that switches its long task off needs no time for it. */
function neverRuns(context: CheckContext, plan: Plan, task: PlannedTask): boolean {
  const analysis = analysesOfRuns(context).find((each) => each.plan === plan);
  return analysis !== undefined && neverRunningTasks(analysis).has(task);
}

function* ofPlan(context: CheckContext, plan: Plan): Iterable<TimeoutProblem> {
  const limits = pipelineLimits(plan, undefined);
  const said = new Set<string>();
  for (const task of plan.tasks) {
    for (const problem of ofTask(plan, task, limits)) {
      if (neverRuns(context, plan, task)) break;
      // One change to the run mends all its tasks.
      const key = `${problem.place.file.path} ${problem.place.start}`;
      if (!said.has(key)) yield { ...problem, pipeline: plan.name, task: task.name };
      said.add(key);
    }
  }
  for (const problem of unusedRaise(plan, limits)) yield { ...problem, pipeline: plan.name };
}

function ofTaskRun(run: TaskRun, { catalog }: CheckContext): TimeoutProblem[] {
  const { node, taskSpec, taskRef } = run.spec;
  const place = scalarField(node, 'timeout');
  const name = place ? "the run's timeout" : "the run's default timeout";
  const limit = {
    milliseconds: limitAt(node) ?? DEFAULT_LIMIT,
    name,
    place,
    help: 'give the TaskRun a longer "timeout"',
  };
  const spec = taskSpec ?? (taskRef && catalog.find('Task', taskRef, run).found?.spec);
  return stepsCutShort(spec, limit, taskRef?.node);
}

/** A timeout that cannot be read is left to the admission rules, or is filled in later. */
function ifReadable(find: () => Iterable<TimeoutProblem>): TimeoutProblem[] {
  try {
    return [...find()];
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

function* problemsIn(context: CheckContext): Iterable<TimeoutProblem> {
  for (const plan of context.plans) {
    const problems = ifReadable(() => ofPlan(context, plan));
    if (problems.length > 0 && canCheckWiring(context, plan.runResource ?? plan.owner)) yield* problems;
  }
  for (const run of context.resources) if (run.kind === 'TaskRun') yield* ifReadable(() => ofTaskRun(run, context));
}

export const rule: Rule = {
  id: 'wiring/timeout',
  level: 'warning',
  summary: 'A timeout is raised at one level, and that of another level still cuts the work short',
  *check(context): Iterable<Problem> {
    for (const { isOfDefault, ...problem } of problemsIn(context))
      yield isOfDefault ? unlessSettingChanged(context, 'default-timeout-minutes', problem) : problem;
  },
};
