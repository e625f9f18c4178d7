/** What Pipelines-as-Code makes of an event: it reads `.tekton`, fills it in, chooses runs, and finds their Tasks. */
import { admissionProblems } from '../../admission/admission-problems.ts';
import type { PlanContext } from '../../engine/make-plan.ts';
import type { Catalog } from '../../resolve/catalog.ts';
import type { TektonFolder } from '../../resolve/receivers/pipelines-as-code.ts';
import type { PipelineRun, Resource, ResourceRef } from '../../tekton/model.ts';
import { readResource } from '../../tekton/read-resource.ts';
import { memoize } from '../../text/memoize.ts';
import { contains, type Span, textOf } from '../../text/span.ts';
import { quote, shortList } from '../../text/wording.ts';
import { changeTexts } from '../../yaml/changed-nodes.ts';
import { parseYamlOnce } from '../../yaml/parse-yaml.ts';
import { referencesIn } from '../../resolve/remote-answers.ts';
import { type EventRun, planOfRun } from '../event-run.ts';
import type { Decision, RepositoryEvent } from '../event.ts';
import { annotationsOf, DEFINITION_KEY, itemsOf } from './annotations.ts';
import type { CustomParams } from './custom-params.ts';
import { missingDefinitions } from './definitions.ts';
import { duplicateNames, resourcesOfFile, runsIn, unreadableIn } from './folder.ts';
import { asSeenBy, matchRuns } from './match.ts';
import { Filler } from './placeholders.ts';

/** A resolver's address stays as it is written, so that `{{ revision }}` in it still means the working copy. */
function resolverRefsIn(resource: Resource): ResourceRef[] {
  return referencesIn(resource).flatMap(([, ref]) => (ref?.resolver === undefined ? [] : ref));
}

/** A value is pasted in as text, so it can break the YAML around it. Gives the reason where the run is then dropped. */
function filledRun(run: PipelineRun, filler: Filler): PipelineRun | Decision {
  const { file, start } = run.node;
  const kept = resolverRefsIn(run).map(({ node }) => node);
  const isKept = (at: number): boolean =>
    kept.some((ref) => contains(ref, { file, start: start + at, end: start + at }));
  // Blank lines stand for what comes before it, so that its lines keep their numbers.
  const before = file.text.slice(0, start).replace(/^.*\n/gm, '\n').replace(/[^\n]/g, ' ');
  const filled = { ...file, text: before + filler.fill(textOf(run.node), isKept) };
  const [resource] = resourcesOfFile(filled);
  const problem =
    resource === undefined
      ? parseYamlOnce(filled).problems[0]
      : admissionProblems(resource).find(({ kind }) => kind === 'wrong-type');
  if (resource?.kind === 'PipelineRun' && problem === undefined) return resource;
  const cause = problem?.message.replace(/^Tekton rejects this \w+: /, '') ?? 'it is no run';
  return {
    matched: false,
    because: `it is dropped, since it cannot be read once it is filled in: ${cause}`,
    place: problem?.place,
  };
}

/** The definitions that are put into a run get the event's values too. */
function fillingCatalog(catalog: Catalog, filler: Filler): Catalog {
  const filled = memoize((found: Resource): Resource => {
    if (!textOf(found.node).includes('{{')) return found;
    const kept = resolverRefsIn(found);
    const node = changeTexts(found.node, (text, place) =>
      kept.some((ref) => contains(ref.node, place)) ? text : filler.fill(text),
    );
    return readResource(node, false, found.receiver) ?? found;
  });
  return {
    find(kind, ref, owner) {
      const lookup = catalog.find(kind, ref, owner);
      const isInlined = ref.resolver === undefined && kind !== 'StepAction';
      return lookup.found === undefined || !isInlined ? lookup : { found: filled(lookup.found) as typeof lookup.found };
    },
  };
}

const missingIn = memoize((folder: TektonFolder) => memoize((run: PipelineRun) => missingDefinitions(run, folder)));

function malformedListsOf(run: PipelineRun): { place: Span; cause: string }[] {
  return [...annotationsOf(run).values()]
    .filter((annotation) => DEFINITION_KEY.test(annotation.name) && typeof itemsOf(annotation) === 'string')
    .map(({ name, value }) => ({ place: value, cause: `the ${name} annotation of ${quote(run.name)} is malformed` }));
}

/** What keeps every run from starting. `readable` are the runs that can be decoded, and `chosen` those that match. */
export function stoppageIn(
  folder: TektonFolder,
  readable: readonly PipelineRun[],
  chosen: readonly PipelineRun[],
): Decision | undefined {
  const [first] = [
    ...folder.sources
      .flatMap(unreadableIn)
      .map(({ place, cause }) => ({ place, cause: `${place.file.path} is not YAML before it is filled in: ${cause}` })),
    ...duplicateNames(readable).map(({ name }) => ({ place: name, cause: `two runs are named ${quote(name.text)}` })),
    ...chosen.flatMap(malformedListsOf),
    ...chosen.flatMap((run) =>
      missingIn(folder)(run).flatMap(({ isCertain, cause, place }) =>
        isCertain ? { place, cause: `for ${quote(run.name)}, ${cause}` } : [],
      ),
    ),
  ];
  return first && { matched: false, because: `nothing starts: ${first.cause}`, place: first.place };
}

/** `named` is the run that an incoming webhook asks for. */
export function startRuns(
  folder: TektonFolder,
  given: RepositoryEvent,
  custom: CustomParams,
  context: PlanContext,
  named?: string,
): EventRun[] {
  const written = runsIn(folder.sources);
  const event = asSeenBy(written, given);
  const entries = written.map((run) => {
    const filler = new Filler(event, custom);
    return { run, filler, filled: filledRun(run, filler) };
  });
  const readable = entries.flatMap(({ filled }) => ('matched' in filled ? [] : filled));
  const decisions = matchRuns(readable, event, custom, named);
  const decisionOn = (filled: PipelineRun | Decision): Decision =>
    'matched' in filled ? filled : (decisions[readable.indexOf(filled)] ?? { matched: null, because: '' });
  const chosen = entries.filter(({ filled }) => decisionOn(filled).matched === true).map(({ run }) => run);
  const stopped = stoppageIn(folder, readable, chosen);
  return entries.map(({ run, filler, filled }): EventRun => {
    const decision = stopped ?? decisionOn(filled);
    const head = { name: ('matched' in filled ? run : filled).name, file: run.file, ...decision };
    if (decision.matched === false || 'matched' in filled) return { ...head, notes: [] };
    const { plan, notes } = planOfRun(filled, { ...context, catalog: fillingCatalog(context.catalog, filler) });
    const open =
      filler.open.size === 0
        ? []
        : [`the event as given does not tell ${shortList([...filler.open])}, so the placeholder stands for the value`];
    const doubts = missingIn(folder)(run).map(({ cause }) => `nothing starts if ${cause}`);
    return { ...head, plan, notes: [...doubts, ...open, ...notes] };
  });
}
