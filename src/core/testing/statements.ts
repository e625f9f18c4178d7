/** Turns the conditions of an invariant into a question about a run. */
import type { Comparison } from '../analysis/domains.ts';
import { type Input, paramInput, resultInput } from '../analysis/inputs.ts';
import { all, any, atMost } from '../analysis/logic/combine.ts';
import { runSucceeds, succeeded } from '../analysis/questions.ts';
import type { Question, View } from '../analysis/view.ts';
import type { RunReason } from '../engine/decision-table.ts';
import { resultNamed } from '../engine/plan-results.ts';
import { type Plan, type PlannedTask, taskNamed } from '../engine/plan.ts';
import { requireTask, unknownName } from '../formats/check-scenario.ts';
import type { Locate, Path } from '../formats/read-data.ts';
import type { Statement } from '../formats/test-file.ts';
import { InputError } from '../text/input-error.ts';
import { suggestion } from '../text/suggest.ts';
import { quote } from '../text/wording.ts';

type TaskTest = <Truth>(view: View<Truth>, task: PlannedTask) => Truth;

const TASK_WORDS = new Map<string, TaskTest>([
  ['ran', (view, task) => view.verdict(task, 'runs')],
  ['notRan', (view, task) => view.not(view.verdict(task, 'runs'))],
  ['Succeeded', succeeded],
  ['Failed', (view, task) => view.failed(task)],
  ['Skipped', (view, task) => view.skipped(task)],
  ['NotStarted', (view, task) => view.not(view.or(view.skipped(task), view.verdict(task, 'runs')))],
]);

const STATUS_WORDS = new Map<string, Question>([
  ['Succeeded', runSucceeds],
  ['Failed', (view) => view.not(runSucceeds(view))],
]);

const REASONS: readonly RunReason[] = [
  'Succeeded',
  'Completed',
  'Failed',
  'PipelineValidationFailed',
  'CouldntGetPipelineResult',
  'PipelineRunTimeout',
];
const REASON_WORDS = new Map(REASONS.map((reason): [string, Question] => [reason, (view) => view.ends(reason)]));

const CONNECTIVES = new Map<string, <Truth>(view: View<Truth>, parts: Truth[]) => Truth>([
  ['allOf', all],
  ['anyOf', any],
  ['noneOf', (view, parts) => view.not(any(view, parts))],
  ['oneOf', (view, parts) => view.and(any(view, parts), atMost(view, 1, parts))],
]);

// A task's name is all lower case, so none of these can be one.
const KEYWORDS = [...CONNECTIVES.keys(), 'anyTask', 'runStatus', 'runReason', 'hasResult'];

const anyOf =
  (questions: readonly Question[]): Question =>
  (view) =>
    any(
      view,
      questions.map((question) => question(view)),
    );
const allOf =
  (questions: readonly Question[]): Question =>
  (view) =>
    all(
      view,
      questions.map((question) => question(view)),
    );

export class StatementReader {
  /** The values that the statements compare inputs with, which the analysis must tell apart. */
  readonly comparisons: Comparison[] = [];
  /** The tasks that the statements name, directly or through a pipeline result. */
  readonly tasks = new Set<PlannedTask>();
  readonly #plan: Plan;
  readonly #locate: Locate;

  constructor(plan: Plan, locate: Locate) {
    this.#plan = plan;
    this.#locate = locate;
  }

  read(statement: Statement, path: Path): Question {
    return allOf(this.#entries(statement, path));
  }

  #entries(statement: Statement, path: Path): Question[] {
    const entries = Object.entries(statement);
    if (entries.length === 0) throw new InputError('this condition is empty', { place: this.#locate(path) });
    return entries.map(([subject, value]) => this.#entry(subject, value, [...path, subject]));
  }

  #words(value: Statement[string], path: Path): string[] {
    const words: unknown[] = [value].flat();
    if (words.length > 0 && words.every((word) => typeof word === 'string')) return words;
    throw new InputError(`${quote(path.at(-1))} takes a word or a list of words`, { place: this.#locate(path) });
  }

  #meanings<Meaning>(value: Statement[string], vocabulary: ReadonlyMap<string, Meaning>, path: Path): Meaning[] {
    return this.#words(value, path).map((word, index) => {
      const meaning = vocabulary.get(word);
      if (meaning !== undefined) return meaning;
      throw new InputError(`${quote(path.at(-1))} cannot be ${quote(word)}`, {
        place: this.#locate([...path, index]),
        help: suggestion(word, vocabulary.keys()),
      });
    });
  }

  #input(subject: string, path: Path): Input {
    const [head = '', name = '', key, extra] = subject.split('.');
    const plan = this.#plan;
    const place = this.#locate(path, 'key');
    const task = head === 'params' ? undefined : requireTask(plan, head, place);
    const shape = task === undefined ? plan.params.find((param) => param.name === name) : resultNamed(task, name);
    if (shape === undefined)
      throw task === undefined
        ? unknownName(plan.name, 'param', name, plan.params, place)
        : unknownName(head, 'result', name, task.results, place);
    if (extra !== undefined || (key === undefined ? shape.type !== 'string' : !shape.keys.includes(key))) {
      throw new InputError(`${quote(subject)} is not a string, and only strings can be compared`, {
        place,
        help: suggestion(key ?? '', shape.keys),
      });
    }
    return task === undefined
      ? paramInput(plan, { kind: 'param', name, key })
      : resultInput(plan, { task: head, result: name, key });
  }

  #hasResult(name: string, path: Path): Question {
    const result = this.#plan.results.find((each) => each.name === name);
    if (result === undefined)
      throw unknownName(this.#plan.name, 'result', name, this.#plan.results, this.#locate(path));
    for (const task of result.mentions.flatMap(({ target }) => taskNamed(this.#plan, target.task) ?? []))
      this.tasks.add(task);
    return (view) =>
      view.not(
        any(
          view,
          result.mentions.map((mention) => view.absent(mention)),
        ),
      );
  }

  #entry(subject: string, value: Statement[string], path: Path): Question {
    const connective = CONNECTIVES.get(subject);
    if (connective !== undefined) {
      const items: (string | Statement)[] = [value].flat();
      if (items.length === 0 || !items.every((item) => typeof item !== 'string'))
        throw new InputError(`${subject} takes conditions`, { place: this.#locate(path) });
      // In a map each entry is a condition; in a list each item is.
      const parts = Array.isArray(value)
        ? items.map((item, index) => this.read(item, [...path, index]))
        : items.flatMap((item) => this.#entries(item, path));
      return (view) =>
        connective(
          view,
          parts.map((part) => part(view)),
        );
    }
    if (subject === 'runStatus' || subject === 'runReason')
      return anyOf(this.#meanings(value, subject === 'runStatus' ? STATUS_WORDS : REASON_WORDS, path));
    if (subject === 'hasResult') return allOf(this.#words(value, path).map((name) => this.#hasResult(name, path)));
    if (subject.includes('.')) {
      const input = this.#input(subject, path);
      const words = this.#words(value, path);
      this.comparisons.push(...words.map((word) => ({ input, value: word })));
      return (view) =>
        any(
          view,
          words.map((word) => view.equals(input, word)),
        );
    }
    const named = taskNamed(this.#plan, subject);
    if (named === undefined && subject !== 'anyTask') {
      throw unknownName(
        this.#plan.name,
        'task',
        subject,
        [...this.#plan.tasks, ...KEYWORDS.map((name) => ({ name }))],
        this.#locate(path, 'key'),
      );
    }
    if (named !== undefined) this.tasks.add(named);
    const tasks = named === undefined ? this.#plan.tasks.filter(({ isFinally }) => !isFinally) : [named];
    const tests = this.#meanings(value, TASK_WORDS, path);
    return (view) =>
      any(
        view,
        tasks.flatMap((task) => tests.map((test) => test(view, task))),
      );
  }
}
