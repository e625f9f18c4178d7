/** Drives the transition function with the endings of real tasks. What runs, and when, is the engine's to say. */
import { setMaxListeners } from 'node:events';
import { outcomeOf } from '../../core/engine/outcome.ts';
import type { Plan, PlannedTask } from '../../core/engine/plan.ts';
import type { Scenario, TaskScenario } from '../../core/engine/scenario.ts';
import { runningScope } from '../../core/engine/scope.ts';
import { childInputs, scriptedEndings } from '../../core/engine/simulate.ts';
import type { Interruption, Launch, RunEnding, RunEvent, RunState } from '../../core/engine/state.ts';
import { initialState, transition } from '../../core/engine/transition.ts';
import type { TaskSpec } from '../../core/tekton/model.ts';
import { own } from '../../core/tekton/value.ts';
import { quote } from '../../core/text/wording.ts';
import { runBindings, taskBindings, type WorkspaceBindings } from '../pod/workspaces.ts';
import type { Execution, TaskRecord } from '../task/records.ts';
import { runTask } from '../task/run-task.ts';
import type { Runtime } from '../task/planned-task-run.ts';
import { after, limitAt } from '../task/timeouts.ts';
import { pipelineLimits, type PipelineLimits, type Section, taskLimit } from './pipeline-timeouts.ts';
import { makeJobs } from './plan-task-runs.ts';

export interface PipelineJob {
  readonly plan: Plan;
  /** The tasks that it lists are mocked. */
  readonly scenario: Scenario;
  readonly workspaces: WorkspaceBindings;
  /** The plan stands for a Task or TaskRun. */
  readonly standalone: boolean;
  /** For a child pipeline: the label of the task that started it, and the limit which that sets. */
  readonly parent?: { readonly label: string; readonly timeLimit: number | undefined };
}

/** A child pipeline that is listed only for the sake of its own tasks still runs. */
export function isMocked(task: PlannedTask, listed: TaskScenario | undefined): boolean {
  return (
    listed !== undefined && (task.child === undefined || listed.tasks === undefined || listed.status !== undefined)
  );
}

/** `cause` says which limit ran out, if one did. An error is a bug, or input that only now proves unusable. */
type Message =
  | (RunEvent & { readonly cause?: string })
  | { readonly type: 'error'; readonly task?: string; readonly error: unknown };

export class PipelineDriver {
  readonly #job: PipelineJob;
  readonly #runtime: Runtime;
  readonly #prefix: string;
  readonly #limits: PipelineLimits;
  readonly #workspaces: WorkspaceBindings;
  readonly #running = new Map<string, (by: Interruption, cause?: string) => void>();
  readonly #records = new Map<string, TaskRecord>();
  readonly #children = new Map<string, Execution>();
  /** What has happened and is yet to be told to the engine. */
  readonly #inbox: Message[] = [];
  #wake: (() => void) | undefined;
  #state: RunState;

  constructor(job: PipelineJob, runtime: Runtime) {
    const { plan, scenario, parent } = job;
    this.#job = job;
    this.#runtime = runtime;
    this.#prefix = parent === undefined ? '' : `${parent.label}/`;
    const limitName = parent?.timeLimit === undefined ? '--timeout' : `the timeout of ${quote(parent.label)}`;
    this.#limits = pipelineLimits(plan, parent?.timeLimit ?? runtime.timeLimit, limitName);
    this.#state = initialState(plan, scenario);
    const { context, workspaces } = this.#state.bindings;
    this.#workspaces = runBindings(plan, context.get('pipelineRun.name') ?? '', workspaces, job.workspaces);
    this.#post({ type: 'start' });
  }

  interrupt(by: Interruption, cause?: string): void {
    this.#post({ type: 'interrupt', by, cause });
  }

  /** Returns what stops it. */
  #startClock(section: Section): () => void {
    const { [section]: limit = Infinity, names } = this.#limits;
    return after(limit, () => this.interrupt(`${section}-timeout`, `${names[section]} ran out after ${limit / 1000}s`));
  }

  #post(message: Message): void {
    this.#inbox.push(message);
    this.#wake?.();
  }

  async run(): Promise<Execution> {
    const began = performance.now();
    const timers = this.#job.standalone ? [] : [this.#startClock('pipeline'), this.#startClock('tasks')];
    const errors: unknown[] = [];
    do {
      if (this.#inbox.length === 0) await new Promise<void>((resolve) => (this.#wake = resolve));
      const message = this.#inbox.shift();
      if (message === undefined) continue;
      if ('task' in message && message.task !== undefined) this.#running.delete(message.task);
      const { finallyStarted } = this.#state;
      try {
        if (message.type === 'error') throw message.error;
        if (errors.length === 0) this.#handle(message, message.cause);
      } catch (error) {
        // Even so, nothing is left running.
        errors.push(error);
        for (const stop of this.#running.values()) stop('halt');
      }
      if (this.#state.finallyStarted && !finallyStarted) timers.push(this.#startClock('finally'));
    } while (this.#running.size > 0);
    for (const callOff of timers) callOff();
    if (errors.length > 0) throw errors[0];
    const durationMs = Math.round(performance.now() - began);
    return { state: this.#state, children: this.#children, records: this.#records, durationMs };
  }

  #handle(event: RunEvent, cause: string | undefined): void {
    const before = this.#state;
    const { state, start, cancel } = transition(before, event);
    this.#state = state;
    for (const planned of state.plan.tasks) {
      if (state.tasks[planned.index]?.phase === 'Skipped' && before.tasks[planned.index]?.phase === 'Pending')
        this.#runtime.report({ type: 'skipped', task: this.#prefix + planned.name, state, planned });
    }
    if (event.type === 'interrupt') for (const name of cancel) this.#running.get(name)?.(event.by, cause);
    // Mocks end at once, so among them the order of starting is the order of ending.
    const order = this.#job.scenario.finishOrder ?? [];
    const rank = ({ task }: Launch): number =>
      order.includes(task.name) ? order.indexOf(task.name) : order.length + task.index;
    for (const launch of start.toSorted((a, b) => rank(a) - rank(b))) this.#launch(launch);
  }

  #launch(launch: Launch): void {
    const { name, child, definition } = launch.task;
    const listed = own(this.#job.scenario.tasks, name);
    let ending: Promise<readonly RunEnding[]>;
    if (!isMocked(launch.task, listed) && child !== undefined) ending = this.#runChild(launch, child, listed);
    else if (listed === undefined && definition !== undefined) ending = this.#runTasks(launch, definition);
    else ending = Promise.resolve(this.#mock(launch, listed));
    ending.then(
      (runs) => this.#post({ type: 'finished', task: name, runs }),
      (error: unknown) => this.#post({ type: 'error', task: name, error }),
    );
  }

  #mock(launch: Launch, listed: TaskScenario | undefined): RunEnding[] {
    const { name } = launch.task;
    const runs = scriptedEndings(this.#job.plan, launch, listed);
    const status = runs.some((run) => run.status === 'Failed') ? 'Failed' : 'Succeeded';
    this.#running.set(name, () => undefined);
    this.#records.set(name, { mocked: true, durationMs: 0, runs: [] });
    this.#runtime.report({ type: 'ended', task: this.#prefix + name, status, text: 'mocked' });
    return runs;
  }

  async #runTasks(launch: Launch, definition: TaskSpec): Promise<readonly RunEnding[]> {
    const { plan, standalone } = this.#job;
    const { task } = launch;
    const controller = new AbortController();
    setMaxListeners(0, controller.signal);
    this.#running.set(task.name, (_, cause) => controller.abort(cause));
    const override = this.#runtime.timeLimit;
    const timeLimit = (standalone ? override : undefined) ?? taskLimit(plan, task, this.#limits, override);
    const setting = { prefix: this.#prefix, workspaces: this.#workspaces, timeLimit, standalone };
    let began: number | undefined;
    const pending = makeJobs(this.#state, launch, definition, setting).map((job) =>
      runTask(job, this.#runtime, controller.signal, () => (began ??= performance.now())),
    );
    const runs = await Promise.all(pending).catch(async (error: unknown) => {
      controller.abort();
      await Promise.allSettled(pending);
      throw error;
    });
    const durationMs = began === undefined ? 0 : Math.round(performance.now() - began);
    this.#records.set(task.name, { mocked: false, durationMs, runs });
    // A failure with no reason is for an unwritten result, which the engine finds and explains by itself.
    return runs.map((run) => (run.reason === undefined ? { status: 'Succeeded', results: run.results } : run));
  }

  async #runChild(launch: Launch, plan: Plan, listed: TaskScenario | undefined): Promise<readonly RunEnding[]> {
    const { task } = launch;
    const label = this.#prefix + task.name;
    this.#running.set(task.name, (by, cause) => driver.interrupt(by === 'cancel' ? by : 'halt', cause));
    const driver: PipelineDriver = new PipelineDriver(
      {
        plan,
        scenario: { ...childInputs(this.#state, launch), tasks: listed?.tasks, finishOrder: listed?.finishOrder },
        workspaces: taskBindings(task, this.#workspaces, runningScope(this.#state, task)),
        standalone: false,
        parent: { label, timeLimit: limitAt(task.source.node) },
      },
      this.#runtime,
    );
    const execution = await driver.run();
    const { status, reason } = outcomeOf(execution.state);
    const { durationMs } = execution;
    this.#children.set(task.name, execution);
    this.#records.set(task.name, { mocked: false, durationMs, runs: [] });
    this.#runtime.report({ type: 'ended', task: label, status, durationMs, text: execution.state.abort?.message });
    return scriptedEndings(this.#job.plan, launch, { status, reason });
  }
}
