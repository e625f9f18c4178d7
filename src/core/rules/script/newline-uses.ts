/** Results that can end in a newline, and go on into a name, a tag, a URL or a command line. */
import type { Analysis } from '../../analysis/analysis.ts';
import { producerOf } from '../../analysis/inputs.ts';
import { type Mention, placeOfMention, type PlannedResult, type PlannedTask } from '../../engine/plan.ts';
import { outermostOf, type TaskCall, taskCallsOf } from '../../engine/task-calls.ts';
import type { Catalog } from '../../resolve/catalog.ts';
import type { ResultFacts } from '../../shell/script-facts.ts';
import { Symbols } from '../../shell/symbols.ts';
import { isConstant, UNTRACKED } from '../../shell/text.ts';
import { resultRead, type StandIn, textOfReference } from '../../steps/param-values.ts';
import { type Paste, placeOfSite, type SeenCommand } from '../../steps/seen-command.ts';
import { stepActionsOf, surveyTask } from '../../steps/survey-task.ts';
import { cached } from '../../text/memoize.ts';
import type { Span } from '../../text/span.ts';

interface Harm {
  /** What the reader then gets, as in "gets a newline in …". */
  readonly within: string;
  readonly place: Span;
  /** The program that gets it may well trim it. */
  readonly mayBeTrimmed?: boolean;
}

export interface NewlineUse extends Harm {
  readonly reader: PlannedTask;
  readonly mention: Mention;
  readonly producer: PlannedTask;
  readonly result: PlannedResult;
  readonly facts: ResultFacts;
}

const TAKES_TEXT = /^(?:|echo|printf|jq|yq|sed|awk|grep|tr|case|export|local|declare|readonly|set|expr|:)$/;
const TAKES_NAMES =
  /^(?:git|crane|skopeo|oras|cosign|buildah|docker|podman|executor|curl|wget|kubectl|oc|helm|tkn|gh|cd|cp|mv|mkdir|cat|tar)$/;
const TEXT_OPTION = /^(?:-[md]|--(?:message|body|text|notes|description|data.*|json))$/;

function harmInCommand({ name, args, isLogged, site }: SeenCommand, marked: string): Harm | undefined {
  const at = args.findIndex((arg) => arg.includes(marked));
  if (at === -1) return undefined;
  const [word = '', place] = [args[at], placeOfSite(site)];
  if (name === 'test') {
    const isCompared =
      args.some((arg) => /^[!=]?=$/.test(arg)) && args.some((arg) => /^\w/.test(arg) && isConstant(arg));
    return isCompared ? { within: 'a value that it compares exactly', place } : undefined;
  }
  const isOneWord = !/\s/.test(word.replaceAll(marked, ''));
  const isInMiddle = isOneWord && !word.endsWith(marked);
  if (TAKES_TEXT.test(name))
    return isInMiddle && !isLogged && /^(?:echo|printf)$/.test(name)
      ? { within: 'the middle of a word', place }
      : undefined;
  if (!isOneWord || TEXT_OPTION.test(args[at - 1] ?? '') || TEXT_OPTION.test(word.split('=')[0] ?? ''))
    return undefined;
  const isAlone = word.replace(/^[\w-]+=/, '') === marked;
  return {
    within: isConstant(name) ? `an argument of ${name}` : 'an argument',
    place,
    mayBeTrimmed: isAlone && !TAKES_NAMES.test(name),
  };
}

/** Outside quotes, the newline ends the command, and the rest of the line becomes one of its own. */
function harmInPaste({ quoting, value, site }: Paste, marked: string): Harm | undefined {
  const isCut = !value.endsWith(marked) || /^[ \t]*[^\s#)]/.test(site.scalar.text.slice(site.end));
  return quoting === 'none' && value.includes(marked) && isCut
    ? { within: 'a line of its script, which ends the command there', place: placeOfSite(site) }
    : undefined;
}

function harmInSteps(call: TaskCall, result: PlannedResult, catalog: Catalog): Harm[] {
  const { definition: spec, definedIn } = call.task;
  if (spec === undefined || definedIn === undefined) return [];
  const symbols = new Symbols();
  const marked = `${symbols.named('the result')}\n`;
  const standIn: StandIn = (reference, around) =>
    resultRead(reference, around)?.result === result ? marked : UNTRACKED;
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
  return [
    ...inFields,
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
