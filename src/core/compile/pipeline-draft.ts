/** A pipeline that is being compiled: its plan, its text, and the tasks that are added to it. */
import { type Mention, type Plan, type PlannedTask, taskNamed } from '../engine/plan.ts';
import type { Resource } from '../tekton/model.ts';
import { InputError } from '../text/input-error.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import { openSpec } from './embed.ts';
import { type Lookup, referenceTo, resultPath } from './lookup.ts';
import { Names, type OutputContext } from './naming.ts';
import { refuseIfCascadeGoesOn } from './old-releases.ts';
import { Skips } from './skips.ts';
import { TaskDraft } from './task-draft.ts';
import { type Content, Draft } from './yaml/draft.ts';

export class PipelineDraft {
  readonly plan: Plan;
  readonly spec: Draft;
  readonly skips: Skips;
  readonly #context: OutputContext;
  readonly #into: Resource;
  readonly #names: Names;
  readonly #tasks = new Map<PlannedTask, TaskDraft>();
  readonly #lastAddedAfter = new Map<PlannedTask, Draft>();
  readonly #ranRecords = new Map<PlannedTask, string>();
  readonly #doneTasks = new Map<PlannedTask, string>();

  /** `into` is the resource that the spec is written in. */
  constructor(context: OutputContext, plan: Plan, spec: Draft, into: Resource) {
    this.plan = plan;
    this.spec = spec;
    this.skips = new Skips(plan);
    this.#context = context;
    this.#into = into;
    this.#names = new Names(plan.tasks.map(({ name }) => name));
    const calls = [...spec.list('tasks'), ...spec.list('finally')].filter(({ kind }) => kind === 'map');
    for (const [index, task] of plan.tasks.entries()) {
      const call = calls[index] ?? spec.find(task.source.node);
      this.#tasks.set(task, new TaskDraft(context, call, () => openSpec(context, call, plan, task, into)));
    }
  }

  task(task: PlannedTask): TaskDraft {
    const draft = this.#tasks.get(task);
    if (draft === undefined) throw new RangeError(`${task.name} is not a task of ${this.plan.name}`);
    return draft;
  }

  /** Whether its Task is embedded, or can be without a change of meaning. */
  canChangeTask(task: PlannedTask): boolean {
    try {
      openSpec(this.#context, Draft.of(task.source.node), this.plan, task, this.#into);
      return true;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  }

  named(name: string): PlannedTask {
    const task = taskNamed(this.plan, name);
    if (task === undefined) throw new RangeError(`${name} is not a task of ${this.plan.name}`);
    return task;
  }

  lookups(mentions: readonly Mention[], isFinal: boolean): Lookup[] {
    return mentions.flatMap((mention) => this.skips.lookup(mention, isFinal) ?? []);
  }

  /** Adds a task that is named after another, and stands after it or among the finally tasks. */
  addTask(beside: PlannedTask, role: string, purpose: string, places: readonly Span[], isFinal = false): TaskDraft {
    const task = TaskDraft.generated(
      this.#context,
      this.#names.fresh(`plumbline-${beside.name}`, `-${role}`),
      purpose,
      places,
    );
    if (isFinal) {
      this.spec.open('finally', 'list').add(task.call);
    } else {
      this.spec.open('tasks', 'list').add(task.call, this.#lastAddedAfter.get(beside) ?? this.task(beside).call);
      this.#lastAddedAfter.set(beside, task.call);
    }
    return task;
  }

  /** The result in which a task records that it ran. */
  ranRecord(task: PlannedTask, places: readonly Span[]): string {
    const result = this.#ranRecords.get(task) ?? this.task(task).addRanRecord(places);
    this.#ranRecords.set(task, result);
    return result;
  }

  /**
   * Adds a task that comes after this one and runs only if this one ran, and returns its name. Otherwise its guard is
   * false, which ends a cascade. Tekton gathers a matrix's results only if some task depends on one, so a matrix always
   * needs this task.
   */
  doneTask(task: PlannedTask, places: readonly Span[]): string {
    const known = this.#doneTasks.get(task);
    if (known !== undefined) return known;
    if (this.skips.maySkip(task)) refuseIfCascadeGoesOn(this.plan, task, places[0] ?? task.place);
    const purpose = `waits for ${quote(task.name)} without passing its skip on`;
    const doneTask = this.addTask(task, 'done', purpose, places);
    const path = resultPath(task.name, this.ranRecord(task, places));
    const guard: Content =
      task.matrix === undefined
        ? { input: referenceTo(path), operator: 'in', values: ['yes'] }
        : { input: 'yes', operator: 'in', values: [referenceTo(path, 'array')] };
    doneTask.addToCall('when', guard);
    doneTask.addRanRecord(places);
    this.#doneTasks.set(task, doneTask.name);
    return doneTask.name;
  }

  /** The task to wait for, so as to come after this one whatever becomes of it. */
  taskToWaitFor(task: PlannedTask, places: readonly Span[]): string {
    return this.skips.mayCascade(task) || task.matrix !== undefined ? this.doneTask(task, places) : task.name;
  }

  /** The path of a string result that exists exactly when the task ran. */
  ranPath(task: PlannedTask, places: readonly Span[]): string {
    return task.matrix === undefined
      ? resultPath(task.name, this.ranRecord(task, places))
      : resultPath(this.doneTask(task, places), 'ran');
  }
}
