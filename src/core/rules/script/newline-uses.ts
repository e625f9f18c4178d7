/** Results that can end in a newline, and go on into a name, a tag, a URL or a command line. */
import type { Analysis } from '../../analysis/analysis.ts';
import { producerOf } from '../../analysis/inputs.ts';
import { type Mention, placeOfMention, type PlannedResult, type PlannedTask } from '../../engine/plan.ts';
import { outermostOf, type TaskCall, taskCallsOf } from '../../engine/task-calls.ts';
import type { Catalog } from '../../resolve/catalog.ts';
import type { ResultFacts } from '../../shell/script-facts.ts';
import { Symbols } from '../../shell/symbols.ts';
import { UNTRACKED } from '../../shell/text.ts';
import { pastesInOtherLanguage, scriptInOtherLanguage } from '../../steps/other-languages.ts';
import {
  resultRead,
  scalarsOf,
  type StandIn,
  type Surroundings,
  textOfReference,
  valuesOf,
} from '../../steps/param-values.ts';
import { placeOfSite } from '../../steps/seen-command.ts';
import { stepActionsOf, surveyTask } from '../../steps/survey-task.ts';
import { type Reference, targetInsideTask } from '../../tekton/references.ts';
import { soleReference, templateOf } from '../../tekton/template.ts';
import { cached } from '../../text/memoize.ts';
import { type Harm, harmInCommand, harmInPaste } from './newline-harm.ts';

export interface NewlineUse extends Harm {
  readonly reader: PlannedTask;
  readonly mention: Mention;
  readonly producer: PlannedTask;
  readonly result: PlannedResult;
  readonly facts: ResultFacts;
}

/** A param of a matrix has several values, and one of them is enough. */
function canBeResult(reference: Reference, around: Surroundings, result: PlannedResult): boolean {
  const target = targetInsideTask(reference);
  if (target.kind !== 'param') return resultRead(reference, around)?.result === result;
  const values = valuesOf(target.name, around);
  const items = values?.written.flatMap((value) => scalarsOf(value, target)) ?? [];
  return items.some((item) => {
    const sole = soleReference(templateOf(item));
    return values !== undefined && sole !== undefined && resultRead(sole, values.surroundings)?.result === result;
  });
}

function harmInSteps(call: TaskCall, result: PlannedResult, catalog: Catalog): Harm[] {
  const { definition: spec, definedIn } = call.task;
  if (spec === undefined || definedIn === undefined) return [];
  const symbols = new Symbols();
  const marked = `${symbols.named('the result')}\n`;
  const standIn: StandIn = (reference, around) => (canBeResult(reference, around, result) ? marked : UNTRACKED);
  const { survey, steps } = surveyTask(
    {
      spec,
      actions: stepActionsOf(spec, catalog, definedIn),
      symbols,
      valueOf: (reference) => textOfReference(reference, { task: spec, call }, standIn),
    },
    (view) => view.nodes.some((node) => node.text.includes('$(') && view.fill(node).includes(marked)),
  );
  const inFields = steps.flatMap(({ view }) =>
    (['image', 'workingDir'] as const).flatMap((key) => {
      const place = view.container?.[key];
      return place && view.fill(place).includes(marked) ? { within: `the ${key} of a step`, place } : [];
    }),
  );
  const inStrings = steps.flatMap(({ view }) => {
    const script = view.container && scriptInOtherLanguage(view.container);
    const pastes = script === undefined ? [] : pastesInOtherLanguage(script);
    return pastes
      .filter(({ reference }) => view.valueOf(reference).includes(marked))
      .map(({ site }) => ({ within: 'a string of its script, which is a syntax error', place: placeOfSite(site) }));
  });
  return [
    ...inFields,
    ...inStrings,
    ...survey.pastes.flatMap((paste) => harmInPaste(paste, marked) ?? []),
    ...survey.commands.flatMap((command) => harmInCommand(command, marked) ?? []),
  ];
}

/** A param that builds one word of the result and other text. At its end, the Task may still drop the newline. */
function harmInParam(reader: PlannedTask, mention: Mention): Harm[] {
  const { site, template, reference } = mention;
  const isGlued =
    (site === 'params' || site === 'matrix') && template.text !== reference.text && !/\s/.test(template.text);
  const isAtEnd = reference.end === template.text.length;
  const isUnseen = reader.definition === undefined && reader.child === undefined;
  return isGlued && (!isAtEnd || isUnseen)
    ? [{ within: isAtEnd ? 'a name that it is given' : 'the middle of a param', place: placeOfMention(mention) }]
    : [];
}

/** One for each result: the first sure harm, or else the first possible one. */
export function newlineUses({ plan, factsOf }: Analysis, catalog: Catalog): NewlineUse[] {
  const uses = new Map<PlannedResult, NewlineUse>();
  const factsByResult = new Map<PlannedResult, ResultFacts>();
  const surveyed = new Map<string, Harm[]>();
  for (const reader of plan.tasks) {
    for (const mention of reader.mentions.filter(({ site }) => site !== 'when')) {
      const { task: producer, result } = producerOf(plan, mention.target);
      if (producer === undefined || result?.type !== 'string') continue;
      if (uses.has(result) && uses.get(result)?.mayBeTrimmed !== true) continue;
      const facts = cached(factsByResult, result, () => factsOf(plan, producer, result, 'newlines'));
      if (facts.newlines.length === 0) continue;
      const inSteps = cached(surveyed, `${reader.name} ${producer.name} ${result.name}`, () =>
        taskCallsOf(plan)
          .filter((call) => outermostOf(call).task === reader)
          .flatMap((call) => harmInSteps(call, result, catalog)),
      );
      const harms = [...harmInParam(reader, mention), ...inSteps];
      const harm = harms.find(({ mayBeTrimmed }) => mayBeTrimmed !== true) ?? (uses.has(result) ? undefined : harms[0]);
      if (harm !== undefined) uses.set(result, { ...harm, reader, mention, producer, result, facts });
    }
  }
  return [...uses.values()];
}
