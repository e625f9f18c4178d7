/**
 * Runs the tasks that the engine starts, and tells the engine how they end. The engine alone decides what runs, and
 * when.
 */
import { setMaxListeners } from 'node:events';
import { outcomeOf } from '../../core/engine/outcome.ts';
import type { Plan, PlannedTask } from '../../core/engine/plan.ts';
import type { Scenario, TaskScenario } from '../../core/engine/scenario.ts';
import { runningScope } from '../../core/engine/scope.ts';
import { childInputs, endingsFromScenario } from '../../core/engine/simulate.ts';
import type { Interruption, Launch, RunEnding, RunEvent, RunState } from '../../core/engine/state.ts';
import { initialState, transition } from '../../core/engine/transition.ts';
import type { TaskSpec } from '../../core/tekton/model.ts';
import { own } from '../../core/tekton/value.ts';
import { runBindings, taskBindings, type WorkspaceBindings } from '../pod/workspaces.ts';
import type { Runtime } from '../task/planned-task-run.ts';
import type { Execution, TaskRecord } from '../task/records.ts';
import { runTask } from '../task/run-task.ts';
import { after } from '../task/timeouts.ts';
import { pipelineLimits, type PipelineLimits, taskLimit, type TimeoutKey } from '../../core/engine/time-limits.ts';
import { planTaskRuns } from './plan-task-runs.ts';

export interface RunRequest {
  readonly plan: Plan;
  /** The tasks that it lists are mocked. */
  readonly scenario: Scenario;
  readonly workspaces: WorkspaceBindings;
  /** The plan stands for a Task or TaskRun. */
  readonly standalone: boolean;
  /** For a child pipeline: the label of the task that started it. Tekton does not pass that task's timeout on. */
  readonly parent?: { readonly label: string };
}

/** A task that the scenario lists is mocked, except a child pipeline that is listed only to mock tasks inside it. */
export function isMocked(task: PlannedTask, taskScenario: TaskScenario | undefined): boolean {
  return (
    taskScenario !== undefined &&
    (task.child === undefined || taskScenario.tasks === undefined || taskScenario.status !== undefined)
  );
}

/**
 * `cause` says which timeout ran out, if one did. An `error` is a bug, or input that proves unusable during the run.
 */
type Message =
  | (RunEvent & { readonly cause?: string })
  | { readonly type: 'error'; readonly task?: string; readonly error: unknown };

export class PipelineDriver {
  readonly #request: RunRequest;
  readonly #runtime: Runtime;
  readonly #prefix: string;
  readonly #limits: PipelineLimits;
  readonly #workspaces: WorkspaceBindings;
  /** By task name, the function that stops each running task. */
  readonly #running = new Map<string, (by: Interruption, cause?: string) => void>();
  readonly #records = new Map<string, TaskRecord>();
  readonly #children = new Map<string, Execution>();
  /** Events that are waiting to be passed to the engine. */
  readonly #inbox: Message[] = [];
  #wake: (() => void) | undefined;
  #state: RunState;

  constructor(request: RunRequest, runtime: Runtime) {
    const { plan, scenario, parent } = request;
    this.#request = request;
    this.#runtime = runtime;
    this.#prefix = parent === undefined ? '' : `${parent.label}/`;
    this.#limits = pipelineLimits(plan, runtime.timeLimit);
    this.#state = initialState(plan, scenario);
    const { context, workspaces } = this.#state.bindings;
    this.#workspaces = runBindings(plan, context.get('pipelineRun.name') ?? '', workspaces, request.workspaces);
    this.#post({ type: 'start' });
  }

  interrupt(by: Interruption, cause?: string): void {
    this.#post({ type: 'interrupt', by, cause });
  }

  /** Starts one of the run's timeouts. Returns a function that cancels the timer. */
  #startClock(key: TimeoutKey): () => void {
    const { [key]: limit = Infinity, names } = this.#limits;
    return after(limit, () => this.interrupt(`${key}-timeout`, `${names[key]} ran out after ${limit / 1000}s`));
  }

  #post(message: Message): void {
    this.#inbox.push(message);
    this.#wake?.();
  }

  async run(): Promise<Execution> {
    const startedAt = performance.now();
    const timers = this.#request.standalone ? [] : [this.#startClock('pipeline'), this.#startClock('tasks')];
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
        // The error is thrown only after every task has stopped, so that nothing is left running.
        errors.push(error);
        for (const stop of this.#running.values()) stop('halt');
      }
      if (this.#state.finallyStarted && !finallyStarted) timers.push(this.#startClock('finally'));
    } while (this.#running.size > 0);
    for (const clearTimer of timers) clearTimer();
    if (errors.length > 0) throw errors[0];
    const durationMs = Math.round(performance.now() - startedAt);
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
    // Mocked tasks end as soon as they start, so starting them in `finishOrder` makes them end in it.
    const order = this.#request.scenario.finishOrder ?? [];
    const rank = ({ task }: Launch): number =>
      order.includes(task.name) ? order.indexOf(task.name) : order.length + task.index;
    for (const launch of start.toSorted((a, b) => rank(a) - rank(b))) this.#launch(launch);
  }

  #launch(launch: Launch): void {
    const { name, child, definition } = launch.task;
    const taskScenario = own(this.#request.scenario.tasks, name);
    let ending: Promise<readonly RunEnding[]>;
    if (!isMocked(launch.task, taskScenario) && child !== undefined)
      ending = this.#runChild(launch, child, taskScenario);
    else if (taskScenario === undefined && definition !== undefined) ending = this.#runTasks(launch, definition);
    else ending = Promise.resolve(this.#mock(launch, taskScenario));
    ending.then(
      (runs) => this.#post({ type: 'finished', task: name, runs }),
      (error: unknown) => this.#post({ type: 'error', task: name, error }),
    );
  }

  #mock(launch: Launch, taskScenario: TaskScenario | undefined): RunEnding[] {
    const { name } = launch.task;
    const runs = endingsFromScenario(this.#request.plan, launch, taskScenario);
    const status = runs.some((run) => run.status === 'Failed') ? 'Failed' : 'Succeeded';
    this.#running.set(name, () => undefined);
    this.#records.set(name, { mocked: true, durationMs: 0, runs: [] });
    this.#runtime.report({ type: 'ended', task: this.#prefix + name, status, text: 'mocked' });
    return runs;
  }

  async #runTasks(launch: Launch, definition: TaskSpec): Promise<readonly RunEnding[]> {
    const { plan, standalone } = this.#request;
    const { task } = launch;
    const controller = new AbortController();
    setMaxListeners(0, controller.signal);
    this.#running.set(task.name, (_, cause) => controller.abort(cause));
    const override = this.#runtime.timeLimit;
    const timeLimit = (standalone ? override : undefined) ?? taskLimit(plan, task, this.#limits, override);
    const parentRun = { prefix: this.#prefix, workspaces: this.#workspaces, timeLimit, standalone };
    let startedAt: number | undefined;
    const pending = planTaskRuns(this.#state, launch, definition, parentRun).map((taskRun) =>
      runTask(taskRun, this.#runtime, controller.signal, () => (startedAt ??= performance.now())),
    );
    const runs = await Promise.all(pending).catch(async (error: unknown) => {
      controller.abort();
      await Promise.allSettled(pending);
      throw error;
    });
    const durationMs = startedAt === undefined ? 0 : Math.round(performance.now() - startedAt);
    this.#records.set(task.name, { mocked: false, durationMs, runs });
    // A TaskRun that failed with no reason only left a result unwritten. It is passed on as a success, since the engine
    // detects and explains that failure itself.
    return runs.map((run) => (run.reason === undefined ? { status: 'Succeeded', results: run.results } : run));
  }

  async #runChild(launch: Launch, plan: Plan, taskScenario: TaskScenario | undefined): Promise<readonly RunEnding[]> {
    const { task } = launch;
    const label = this.#prefix + task.name;
    this.#running.set(task.name, (by, cause) => driver.interrupt(by === 'cancel' ? by : 'halt', cause));
    const driver: PipelineDriver = new PipelineDriver(
      {
        plan,
        scenario: {
          ...childInputs(this.#state, launch),
          tasks: taskScenario?.tasks,
          finishOrder: taskScenario?.finishOrder,
        },
        workspaces: taskBindings(task, this.#workspaces, runningScope(this.#state, task)),
        standalone: false,
        parent: { label },
      },
      this.#runtime,
    );
    const execution = await driver.run();
    const { status, reason } = outcomeOf(execution.state);
    const { durationMs } = execution;
    this.#children.set(task.name, execution);
    this.#records.set(task.name, { mocked: false, durationMs, runs: [] });
    this.#runtime.report({ type: 'ended', task: label, status, durationMs, text: execution.state.abort?.message });
    return endingsFromScenario(this.#request.plan, launch, { status, reason });
  }
}
