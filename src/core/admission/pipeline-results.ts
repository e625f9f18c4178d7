import type { Param } from '../tekton/model.ts';
import { scalarsOf } from '../tekton/written-value.ts';
import type { Span } from '../text/span.ts';
import { field } from '../yaml/nodes.ts';
import { requireOneOf, subjectOf } from './constraints.ts';
import { reject, type Review } from './review.ts';
import { requireTask, type TaskIndex } from './task-index.ts';
import { expressionsOf } from './task-references.ts';
import { isResultReference, namesResult, placeOfReference, textOfReference, withoutChains } from './variables.ts';

const FORM = '$(tasks.TASK.results.RESULT)';

/**
 * Tekton splits the string at each `$` and requires each piece to parse as a result reference. So text may follow a
 * reference, as long as it adds few enough dots.
 */
function holdsOnlyResults(text: string): boolean {
  return text
    .split('$')
    .every(
      (piece) => piece === '' || (piece.startsWith('(') && isResultReference({ parts: piece.slice(1).split('.') })),
    );
}

export function checkPipelineResult(review: Review, result: Param, index: TaskIndex): void {
  const subject = subjectOf('pipeline result', result.node);
  const { value } = result;
  if (field(result.node, 'value') === undefined) return requireOneOf(review, subject, ['value']);
  const texts = scalarsOf(value).map(withoutChains);
  if (texts.includes(undefined)) return;
  const references = expressionsOf(result).filter(namesResult);
  const overlong = references.find((reference) => !isResultReference(reference));
  if (references.length === 0) {
    reject(review, 'invalid-value', value.node, `${subject.noun} reads no task's result`, { help: `write ${FORM}` });
  } else if (overlong !== undefined) {
    const cause = `${textOfReference(overlong)} has too many parts to be a result`;
    reject(review, 'misused-reference', placeOfReference(overlong), cause, { help: `write ${FORM}, or add one key` });
  } else if (value.type === 'string' && !holdsOnlyResults(texts[0] ?? '')) {
    reject(review, 'invalid-value', value.node, `${subject.noun} mixes results with other text or variables`, {
      help: `have a task write the whole value, and give only ${FORM}`,
    });
  }
  // Tekton does not check that the tasks named in an array or object exist.
  if (value.type !== 'string') return;
  for (const reference of references.filter(isResultReference)) {
    const [firstPart, name = ''] = reference.parts;
    const section = firstPart === 'tasks' ? 'tasks' : 'finally';
    const place = (): Span => placeOfReference(reference);
    const help = `start the reference with "${section === 'tasks' ? 'finally' : 'tasks'}."`;
    requireTask(review, index, { name, section, place }, help);
  }
}
