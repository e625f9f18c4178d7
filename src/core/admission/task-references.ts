/** Checks one pipeline task's references to the others. */
import { has, since } from '../tekton/differences.ts';
import type { Param, PipelineTask } from '../tekton/model.ts';
import { mentionFields } from '../tekton/reference-fields.ts';
import { guardScalars, matrixParams } from '../tekton/walk.ts';
import { scalarsOf } from '../tekton/written-value.ts';
import type { Span } from '../text/span.ts';
import { closest } from '../text/suggest.ts';
import { quote, quotedList } from '../text/wording.ts';
import type { Dependency } from './cycles.ts';
import { isUnknown } from './presence.ts';
import { isV1beta1, reject, type Review, rejectSince } from './review.ts';
import { requireTask, type TaskIndex } from './task-index.ts';
import {
  type Expression,
  expressionsIn,
  isResultReference,
  namesResult,
  placeOfReference,
  textOfReference,
} from './variables.ts';

const FIRST_PARTS = ['params', 'tasks', 'finally', 'context', 'workspaces', 'results'];
const FINALLY_IS_LAST = 'finally tasks start together, after all others, so no task can wait for one or read from it';

export function expressionsOf({ value }: Param): Expression[] {
  return scalarsOf(value).flatMap(expressionsIn);
}

function checkFirstPart(review: Review, expression: Expression): void {
  const [firstPart = ''] = expression.parts;
  const isKnown =
    firstPart === 'results' ? has(review.tekton, 'results-is-known-prefix') : FIRST_PARTS.includes(firstPart);
  if (isKnown || !has(review.tekton, 'variables-need-known-prefix')) return;
  if (firstPart === 'results') {
    const cause = `this release takes no ${textOfReference(expression)} here, although earlier and later ones do`;
    return reject(review, 'unknown-reference', placeOfReference(expression), cause, {
      help: `use it in the Task's own steps, or upgrade to Tekton ${since('results-is-known-prefix')}`,
    });
  }
  const near = expression.parts.length > 1 ? closest(firstPart, FIRST_PARTS) : undefined;
  rejectSince(
    'variables-need-known-prefix',
    review,
    'unknown-reference',
    placeOfReference(expression),
    `${textOfReference(expression)} is not a Tekton variable`,
    {
      help:
        near === undefined
          ? `a variable starts with ${quotedList(FIRST_PARTS, 'or')}; write a shell's as \${NAME}, and its commands in backticks`
          : `did you mean ${quote(near)}?`,
    },
  );
}

/** Tekton checks one param or guard at a time, and skips its status references if it also has a result reference. */
function checkStatuses(review: Review, task: PipelineTask, group: readonly Expression[], index: TaskIndex): void {
  if (group.some(namesResult)) return;
  for (const expression of group) {
    const { path } = expression;
    if (!path.startsWith('tasks.') || !/\.(?:status|reason)$/.test(path)) continue;
    const place = (): Span => placeOfReference(expression);
    if (!task.isFinally)
      reject(review, 'misused-reference', place(), `only a finally task can read ${textOfReference(expression)}`, {
        help: 'move the task to "finally", or have the other task write a result',
      });
    else if (path !== 'tasks.status') {
      const name = path.slice('tasks.'.length).replace(/\.(?:status|reason)$/, '');
      requireTask(review, index, { name, section: 'tasks', place }, FINALLY_IS_LAST);
    }
  }
}

function checkProducer(review: Review, expression: Expression, producer: PipelineTask | undefined): void {
  if (producer === undefined || (producer.pipelineRef ?? producer.pipelineSpec) === undefined) return;
  const cause = `${quote(producer.name)} runs a child pipeline, whose results cannot be read`;
  reject(review, 'misused-reference', placeOfReference(expression), cause, {
    related: [{ place: producer.nameNode, label: 'a child pipeline' }],
    help: 'pass the value through a workspace',
  });
}

function embeddedExpressions(review: Review, { taskSpec }: PipelineTask): Expression[] {
  if (taskSpec === undefined || isV1beta1(review)) return [];
  const scalars = mentionFields(taskSpec).map(({ node }) => node);
  return scalars.filter(({ text }) => text.includes('tasks.') || text.includes('finally.')).flatMap(expressionsIn);
}

/** Checks a task's references to the others, and returns the tasks that it waits for. */
export function checkTaskReferences(review: Review, task: PipelineTask, index: TaskIndex): Dependency[] {
  const groups = [
    ...task.params.map(expressionsOf),
    ...task.when.map((guard) => guardScalars(guard).flatMap(expressionsIn)),
  ];
  const direct = groups.flat();
  const inMatrix = matrixParams(task).flatMap(expressionsOf);
  for (const group of groups) checkStatuses(review, task, group, index);
  for (const expression of [...direct, ...inMatrix]) checkFirstPart(review, expression);

  const dependencies: Dependency[] = [];
  const dependOn = (name: string, place: () => Span): void => {
    const parent = requireTask(review, index, { name, section: 'tasks', place }, FINALLY_IS_LAST);
    if (parent !== undefined) dependencies.push({ parent, place });
  };
  [...direct, ...inMatrix, ...embeddedExpressions(review, task)].forEach((expression, position) => {
    if (!isResultReference(expression)) return;
    const name = expression.parts[1] ?? '';
    // In a finally task, Tekton checks that a task exists only for references in params and guards.
    if (!task.isFinally || position < direct.length) dependOn(name, () => placeOfReference(expression));
    checkProducer(review, expression, index.tasks.get(name));
  });
  if (!task.isFinally) for (const name of task.runAfter) if (!isUnknown(name)) dependOn(name.text, () => name);
  return dependencies;
}

/** A matrix's results are read as one array of strings. Tekton checks this in the params of tasks outside `finally`. */
export function checkMatrixConsumers(review: Review, tasks: readonly PipelineTask[], index: TaskIndex): void {
  if (!tasks.some((task) => task.matrix !== undefined)) return;
  const reads = tasks
    .flatMap((task) => task.params.map((param) => ({ task, results: expressionsOf(param).filter(namesResult) })))
    .filter(({ results }) => results.length > 0);
  for (const read of reads)
    for (const expression of read.results) {
      const producer = index.tasks.get(expression.parts[1] ?? '');
      if (producer?.matrix === undefined || expression.inChain) continue;
      const name = (expression.parts[3] ?? '').replace(/\[.*/, '');
      const rejectRead = (cause: string, place: Span, label: string, help?: string): void =>
        reject({ ...review, task: read.task.name }, 'misused-reference', placeOfReference(expression), cause, {
          related: [{ place, label }],
          help,
        });
      const result = producer.taskSpec?.results.find((each) => each.name === name);
      if (!expression.path.endsWith('[*]')) {
        const cause = `${quote(producer.name)} has a matrix, so its results can only be read whole`;
        rejectRead(
          cause,
          producer.nameNode,
          'runs once for each combination',
          `write $(tasks.${producer.name}.results.${name}[*])`,
        );
      } else if (read === reads.at(-1) && result !== undefined && result.type !== 'string') {
        // Tekton looks at the type only for the last param that reads any result.
        rejectRead(`only the string results of a matrix can be read`, result.nameNode, `an ${result.type}`);
      }
    }
}
