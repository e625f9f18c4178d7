/**
 * Checks a file's calls again where one reading of it is not enough: a run in a template once for each trigger's values,
 * and a reference that may mean several definitions once for each of them.
 */
import { filledResource } from '../events/triggers/fill-template.ts';
import { valuesFor } from '../events/triggers/fire.ts';
import type { Catalog } from '../resolve/catalog.ts';
import type { Resource } from '../tekton/model.ts';
import { readResource } from '../tekton/read-resource.ts';
import { cached, memoize } from '../text/memoize.ts';
import { contains, type SourceFile, textOf } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import type { CheckContext, FileRule, ProjectContext } from './rule.ts';
import { replanAndRun, type RuleOutput } from './run-rules.ts';
import { triggersOf } from './triggers/triggers.ts';
import { canCheckWiring } from './wiring/checkable.ts';

type Found = RuleOutput['problems'][number];
/** What one trigger gives a template whatever the request, as plain data so that it can be compared. */
type Filling = [trigger: string, escapesQuotes: boolean, values: [name: string, value: string][]];

const MOST_CANDIDATES = 12;

function placeKey([rule, { place }]: Found): string {
  return `${rule} ${place.file.path} ${place.start}`;
}

/** By the file and the start of each resource template. */
const fillingsIn = memoize((project: ProjectContext): Map<SourceFile, Map<number, Filling[]>> => {
  const byFile = new Map<SourceFile, Map<number, Filling[]>>();
  for (const trigger of triggersOf(project)) {
    const { template, areBindingsKnown, name } = trigger;
    const given = template && areBindingsKnown ? valuesFor(trigger, template, {}) : undefined;
    if (template === undefined || given === undefined || 'matched' in given || given.values.size === 0) continue;
    for (const { file, start } of template.resources)
      cached(
        cached(byFile, file, () => new Map<number, Filling[]>()),
        start,
        () => [],
      ).push([name, template.escapesQuotes, [...given.values]]);
  }
  return byFile;
});

function fillingsOf(context: CheckContext, { file, node }: Resource): Filling[] {
  return JSON.parse(
    context.ask((project) => JSON.stringify(fillingsIn(project).get(file)?.get(node.start) ?? [])),
  ) as Filling[];
}

function ofTriggers(rules: readonly FileRule[], context: CheckContext, run: Resource): RuleOutput[] {
  return fillingsOf(context, run).flatMap(([trigger, escapesQuotes, values]) => {
    const node = filledResource(run.node, new Map(values), { escapesQuotes });
    const filled = node?.file === run.file ? readResource(node, false, run.receiver) : undefined;
    if (filled === undefined) return [];
    const { problems, crashes } = replanAndRun(rules, { ...context, resources: [filled] });
    const isRejected = problems.some(([rule, { atMost }]) => rule.startsWith('admission/') && atMost === undefined);
    const own = problems.filter(
      ([rule, { place }]) =>
        place.file === run.file && contains(run.node, place) && rule.startsWith('admission/') === isRejected,
    );
    return {
      crashes,
      problems: own.map(([rule, problem]): Found => {
        const message = `with the values that the trigger ${quote(trigger)} gives, ${problem.message}`;
        // The cluster admits the template, as it does one whose run is rejected as it is written.
        return [
          rule,
          {
            ...problem,
            message,
            fix: undefined,
            offer: undefined,
            witness: undefined,
            atMost: problem.atMost ?? (isRejected ? 'warning' : undefined),
          },
        ];
      }),
    };
  });
}

/** Each reference takes the candidate at that position, or its last. */
function choosing(catalog: Catalog, position: number): Catalog {
  return {
    find(kind, ref, owner) {
      const lookup = catalog.find(kind, ref, owner);
      const { candidates = [] } = lookup;
      const found = candidates.length > MOST_CANDIDATES ? undefined : (candidates[position] ?? candidates.at(-1));
      return found === undefined ? lookup : { found };
    },
  };
}

function ofAllCandidates(rules: readonly FileRule[], context: CheckContext, count: number): RuleOutput {
  const keyOf = (found: Found): string => `${placeKey(found)} ${found[1].message} ${found[1].atMost}`;
  const isOwn = ([, { place }]: Found): boolean => context.resources.some(({ file }) => file === place.file);
  const withCandidate = (position: number): RuleOutput =>
    replanAndRun(rules, { ...context, catalog: choosing(context.catalog, position) });
  const { problems, crashes } = withCandidate(0);
  let shared = problems.filter(isOwn);
  for (let position = 1; position < Math.min(count, MOST_CANDIDATES) && shared.length > 0; position++) {
    const keys = new Set(withCandidate(position).problems.map(keyOf));
    shared = shared.filter((found) => keys.has(keyOf(found)));
  }
  const worded = shared.map(([rule, problem]): Found => {
    return [
      rule,
      {
        ...problem,
        message: `whichever definition is meant, ${problem.message}`,
        fix: undefined,
        offer: undefined,
        witness: undefined,
      },
    ];
  });
  return { problems: worded, crashes };
}

/** Adds what only a variant shows. `candidates` is the most definitions that one of the file's references may mean. */
export function addVariants(
  output: RuleOutput,
  rules: readonly FileRule[],
  context: CheckContext,
  candidates: number,
): void {
  const inTemplates =
    context.otherDocuments.length === 0
      ? []
      : context.resources.filter((run) => textOf(run.node).includes('$(tt.params.') && canCheckWiring(context, run));
  if (inTemplates.length === 0 && candidates === 0) return;
  const ofGroups = (groups: RegExp): FileRule[] => rules.filter(({ id }) => groups.test(id));
  const variants = [
    ...inTemplates.flatMap((run) => ofTriggers(ofGroups(/^(?:admission|wiring)\//), context, run)),
    ...(candidates === 0 ? [] : [ofAllCandidates(ofGroups(/^wiring\//), context, candidates)]),
  ];
  const known = new Set(output.problems.map(placeKey));
  for (const { problems, crashes } of variants) {
    const added = problems.filter((found) => !known.has(placeKey(found)));
    for (const found of added) known.add(placeKey(found));
    output.problems.push(...added);
    output.crashes.push(...crashes);
  }
}
