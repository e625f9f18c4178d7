/** Picks the one pipeline that a command works on. */
import type { Snapshot } from '../resolve/contents.ts';
import { refusalOf } from '../resolve/resolver-params.ts';
import type { Kind, PipelineRun, Resource } from '../tekton/model.ts';
import type { Semantics } from '../tekton/semantics.ts';
import { InputError } from '../text/input-error.ts';
import { describePlace } from '../text/span.ts';
import { closest } from '../text/suggest.ts';
import { quote } from '../text/wording.ts';
import { scalarField, textField } from '../yaml/nodes.ts';
import { makePlan, type PlanContext, planContextOf } from './make-plan.ts';
import type { Plan } from './plan.ts';

/** A `generateName` may be given without its dash, unless something has that very name. */
function named<Each extends Resource>(resources: readonly Each[], name: string): Each[] {
  const exact = resources.filter((each) => each.name === name);
  return exact.length > 0 ? exact : resources.filter((each) => each.name === `${name}-`);
}

function nothingFound(snapshot: Snapshot, what: string): InputError {
  const problem = snapshot.problems.find(({ kind }) => kind !== 'duplicate-key');
  const misspelt = snapshot.otherDocuments.find(
    (document) =>
      /tekton\.dev\/v/i.test(textField(document, 'apiVersion') ?? '') &&
      /^(?:pipeline|task)(?:run)?s?$/i.test(textField(document, 'kind') ?? ''),
  );
  const hint = misspelt && {
    place: scalarField(misspelt, 'kind'),
    help: 'kind and apiVersion must be spelt exactly; plumbline check says more',
  };
  return problem === undefined
    ? new InputError(`found no ${what}`, hint)
    : new InputError(`found no ${what}: ${problem.message}`, problem);
}

function listing(resources: readonly Resource[]): string {
  return resources.map((each) => `\n  ${each.name} (${each.kind}, ${describePlace(each.nameNode)})`).join('');
}

/** Picks a resource, by name if one is given. `kinds` are tried in order, and the first with exactly one match wins. */
export function selectResource<Wanted extends Kind>(
  snapshot: Snapshot,
  kinds: readonly Wanted[],
  name: string | undefined,
): Extract<Resource, { kind: Wanted }> {
  const all = snapshot.resources.filter(
    (each): each is Extract<Resource, { kind: Wanted }> => !each.partial && kinds.some((kind) => kind === each.kind),
  );
  const candidates = name === undefined ? all : named(all, name);
  const only = kinds
    .map((kind) => candidates.filter((each) => each.kind === kind))
    .find((ofKind) => ofKind.length === 1)?.[0];
  if (only !== undefined) return only;
  if (all.length === 0) throw nothingFound(snapshot, kinds.join(' or '));
  if (name === undefined) {
    const haveOneName = all.every((each) => each.name === all[0]?.name);
    const remedy = haveOneName
      ? 'they have one name, so give only one of their files'
      : 'choose one with --pipeline NAME';
    throw new InputError('there is more than one pipeline', { help: `${remedy}:${listing(all)}` });
  }
  if (candidates.length > 0)
    throw new InputError(`more than one pipeline is named ${quote(name)}`, {
      help: `give only one of their files:${listing(candidates)}`,
    });
  const near = closest(
    name,
    all.map((each) => each.name),
  );
  if (near === undefined && snapshot.problems.some(({ kind }) => kind === 'syntax'))
    throw nothingFound(snapshot, `pipeline named ${quote(name)}`);
  throw new InputError(`no pipeline is named ${quote(name)}`, {
    help: near === undefined ? `there are:${listing(all)}` : `did you mean ${quote(near)}?`,
  });
}

/** A run whose resolver refuses its reference has no tasks, and ends at once. */
function planOfRefusedRun(run: PipelineRun, context: PlanContext): Plan | undefined {
  const refusal = refusalOf(run.spec.pipelineRef);
  if (refusal === undefined) return undefined;
  const pipelineSpec = { node: run.spec.node, params: [], workspaces: [], tasks: [], finally: [], results: [] };
  const plan = makePlan({ ...run, spec: { ...run.spec, pipelineSpec } }, context);
  const certainAbort = { reason: 'CouldntGetPipeline', message: refusal.message, place: refusal.place } as const;
  return 'tasks' in plan ? { ...plan, owner: run, runResource: run, certainAbort } : undefined;
}

export function selectPlan(snapshot: Snapshot, semantics: Semantics, name: string | undefined): Plan {
  const resource = selectResource(snapshot, ['PipelineRun', 'Pipeline'], name);
  const context = planContextOf(snapshot, semantics);
  const plan =
    (resource.kind === 'PipelineRun' ? planOfRefusedRun(resource, context) : undefined) ?? makePlan(resource, context);
  if ('tasks' in plan) return plan;
  const help = 'add the file that defines it to the paths';
  throw new InputError(`the Pipeline of ${quote(resource.name)} is unknown: ${plan.whyUnknown}`, {
    place: resource.nameNode,
    help,
  });
}
