import { resultNamed } from '../../engine/plan-results.ts';
import { type Mention, type Plan, taskNamed } from '../../engine/plan.ts';
import type { ResultDeclaration, WrittenValue } from '../../tekton/model.ts';
import type { Fallback, Selector } from '../../tekton/references.ts';
import { placeOf } from '../../tekton/template.ts';
import { isObjectValue, typeOf, typeWithArticle, type Value, type ValueType } from '../../tekton/value.ts';
import { taskSpecsIn } from '../../tekton/walk.ts';
import { literalValue } from '../../tekton/written-value.ts';
import type { Span } from '../../text/span.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote, quotedList } from '../../text/wording.ts';
import { isTemplated } from '../../yaml/templates.ts';
import type { Problem, Rule } from '../rule.ts';
import { overrideLists } from './overrides.ts';

interface Shape {
  readonly type: ValueType;
  readonly keys: readonly string[];
  /** Keys that a default may leave out. */
  readonly exemptKeys: readonly string[];
}

const STRING: Shape = { type: 'string', keys: [], exemptKeys: [] };
const ARRAY: Shape = { ...STRING, type: 'array' };

function shapeOf({ type, properties }: ResultDeclaration): Shape {
  const exempt = properties.filter((property) => property.optional || property.default !== undefined);
  return { type, keys: properties.map(({ name }) => name), exemptKeys: exempt.map(({ name }) => name) };
}

function picked(whole: Shape | undefined, { index, key }: Selector): Shape | undefined {
  return key !== undefined || typeof index === 'number' ? STRING : whole;
}

function* mismatches(what: string, wanted: Shape, place: Span, type: ValueType, value?: Value): Generator<Problem> {
  if (type !== wanted.type) {
    if (typeof value !== 'string' || !isTemplated(value))
      yield {
        message: `this default is ${typeWithArticle(type)}, and ${what} is ${typeWithArticle(wanted.type)}`,
        place,
      };
    return;
  }
  if (!isObjectValue(value) || wanted.keys.length === 0) return;
  const missing = wanted.keys.filter((key) => !Object.hasOwn(value, key) && !wanted.exemptKeys.includes(key));
  const [extra] = Object.keys(value).filter((key) => !wanted.keys.includes(key));
  if (extra !== undefined)
    yield {
      message: `this default has the key ${quote(extra)}, which ${what} does not`,
      place,
      help: suggestion(extra, wanted.keys),
    };
  else if (missing.length > 0) yield { message: `this default lacks ${quotedList(missing)}, which ${what} has`, place };
}

function writtenMismatches(name: string, wanted: Shape, written: WrittenValue | undefined): Iterable<Problem> {
  if (written === undefined) return [];
  // A list or map that holds anything but strings is read as its JSON.
  if (
    written.type === 'string' &&
    written.node.style === 'plain' &&
    /^[[{]/.test(written.node.text) &&
    !isTemplated(written.node.text)
  ) {
    return [{ message: 'a default holds strings only', place: written.node, help: 'quote its numbers and booleans' }];
  }
  return mismatches(quote(name), wanted, written.node, written.type, literalValue(written));
}

/** The type and keys of one alternative of a chain, where they are known. */
function shapeOfSource(plan: Plan, source: Fallback['source']): Shape | undefined {
  if (source.kind === 'literal') return { ...STRING, type: typeOf(source.value) };
  if (source.kind === 'param') {
    const param = plan.params.find(({ name }) => name === source.name);
    return param && picked({ ...STRING, type: param.type }, source);
  }
  const producer = taskNamed(plan, source.task);
  const result = resultNamed(producer, source.result);
  return picked(producer?.matrix === undefined ? result?.place && result : ARRAY, source);
}

function* chainMismatches(plan: Plan, { target, reference, template }: Mention): Generator<Problem> {
  const wanted = shapeOfSource(plan, target);
  if (wanted === undefined) return;
  const what = wanted === STRING ? 'what the reference picks' : `the result ${quote(target.result)}`;
  for (const fallback of reference.fallbacks) {
    const { source } = fallback;
    const type = shapeOfSource(plan, source)?.type;
    if (type !== undefined)
      yield* mismatches(
        what,
        wanted,
        placeOf(template, fallback),
        type,
        source.kind === 'literal' ? source.value : undefined,
      );
  }
}

export const rule: Rule = {
  id: 'proposal/default-type',
  level: 'error',
  summary: "A default does not have its result's type or keys",
  *check(context): Iterable<Problem> {
    for (const result of context.resources.flatMap(taskSpecsIn).flatMap((spec) => spec.results)) {
      yield* writtenMismatches(result.name, shapeOf(result), result.default);
      for (const property of result.properties) yield* writtenMismatches(property.name, STRING, property.default);
    }
    for (const { results, definition, isMatrix, pipeline, task } of overrideLists(context)) {
      for (const { name, default: given } of results) {
        const declared = definition?.results.find((result) => result.name === name);
        // A matrix may be given the array that its readers see, or the string that each run writes.
        const wanted = isMatrix && given?.type === 'array' ? ARRAY : declared && shapeOf(declared);
        for (const problem of wanted === undefined ? [] : writtenMismatches(name, wanted, given))
          yield { ...problem, pipeline, task };
      }
    }
    for (const plan of context.pipelines) {
      for (const reader of [...plan.tasks, ...plan.results]) {
        const task = 'guards' in reader ? reader.name : undefined;
        for (const mention of reader.mentions.filter(({ reference }) => reference.fallbacks.length > 0)) {
          for (const problem of chainMismatches(plan, mention)) yield { ...problem, pipeline: plan.name, task };
        }
      }
    }
  },
};
