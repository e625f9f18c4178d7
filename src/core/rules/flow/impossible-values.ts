/** Values that a guard lists and that its input cannot have. */
import type { Analysis } from '../../analysis/analysis.ts';
import { conditionOf, testsIn } from '../../analysis/conditions.ts';
import { enumeratedValues } from '../../analysis/domains.ts';
import { inputsBehind, mentionOf, producerOf } from '../../analysis/inputs.ts';
import type { PlannedGuard, PlannedTask } from '../../engine/plan.ts';
import { sourcesOf } from '../../engine/resolve.ts';
import type { Reference } from '../../tekton/references.ts';
import { type PlacedTemplate, soleReference } from '../../tekton/template.ts';
import { stringsIn } from '../../tekton/value.ts';
import type { Span } from '../../text/span.ts';
import { closest } from '../../text/suggest.ts';
import { quote, quotedList } from '../../text/wording.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';
import { isTemplated } from '../../yaml/templates.ts';
import type { Label } from '../rule.ts';

export interface ImpossibleValue {
  readonly text: string;
  readonly place: Span;
  /** The words that say which values the input can have. */
  readonly because: string;
  readonly related: readonly Label[];
  readonly help: string | undefined;
}

/** Every value that a reference can have, whatever happens in the run. `None` is documented for `$(tasks.status)` too. */
function possibleValuesOf(
  { plan, factsOf }: Analysis,
  task: PlannedTask,
  reference: Reference,
): { values: readonly string[]; related: Label[] } | undefined {
  const { target } = reference;
  if (target.kind === 'aggregate-status' && task.isFinally)
    return { values: ['Succeeded', 'Completed', 'Failed', 'None'], related: [] };
  if (target.kind === 'task-status' && task.isFinally) return { values: ['Succeeded', 'Failed', 'None'], related: [] };
  if (target.kind === 'workspace' && target.field === 'bound') return { values: ['true', 'false'], related: [] };
  const inputs = inputsBehind(plan, task, reference);
  const knownValues = inputs.map((input) => enumeratedValues(plan, input, factsOf));
  if (knownValues.length === 0 || knownValues.includes(undefined)) return undefined;
  // The constants found in a script cover only its successful runs, and these readers also run after it fails.
  const seesFailures = inputs.some(
    (input) => input.kind === 'result' && (task.isFinally || producerOf(plan, input).task?.onError !== undefined),
  );
  if (seesFailures) return undefined;
  const mention = mentionOf(task, reference);
  const defaults =
    mention === undefined
      ? []
      : sourcesOf(plan, mention).flatMap((source) => ('value' in source ? stringsIn(source.value) : []));
  const related = inputs.flatMap((input): Label[] => {
    const place =
      input.kind === 'result'
        ? producerOf(plan, input).result?.place
        : plan.params.find(({ name }) => 'name' in input && name === input.name)?.place;
    return place === undefined
      ? []
      : [{ place, label: input.kind === 'result' ? 'its script writes only constants' : 'this param has an enum' }];
  });
  return { values: [...new Set([...knownValues.flatMap((values) => values ?? []), ...defaults])], related };
}

function placeOfValue(guard: PlannedGuard, { node, text }: PlacedTemplate): Span {
  const at = guard.kind === 'cel' ? Math.max(node.text.indexOf(`'${text}'`), node.text.indexOf(`"${text}"`)) : -1;
  return at === -1 ? node : spanWithin(node, at, at + text.length + 2);
}

export function impossibleValues(analysis: Analysis, task: PlannedTask, guard: PlannedGuard): ImpossibleValue[] {
  return testsIn(conditionOf(guard)).flatMap(({ test: { guard: test } }) => {
    if (test.kind === 'cel') return [];
    const [only] = test.values;
    const isReversed = test.input.references.length === 0 && test.values.length === 1 && only !== undefined;
    const [input, listed] = isReversed ? [only, [test.input]] : [test.input, test.values];
    const reference = soleReference(input);
    const possible = reference && possibleValuesOf(analysis, task, reference);
    if (reference === undefined || possible === undefined || possible.values.some(isTemplated)) return [];
    const { values, related } = possible;
    // Tekton lets "" through an enum, and a trailing newline has a rule of its own.
    const isPossible = (text: string): boolean =>
      values.includes(text) ||
      values.includes(`${text}\n`) ||
      isTemplated(text) ||
      (text === '' && reference.target.kind === 'param');
    return listed
      .filter(({ text, references }) => references.length === 0 && !isPossible(text))
      .map((value) => {
        const near = closest(value.text, values);
        const because = `${reference.text} is only ever ${quotedList(values, 'or')}`;
        return {
          text: value.text,
          place: placeOfValue(guard, value),
          because,
          related,
          help: near && `did you mean ${quote(near)}?`,
        };
      });
  });
}
