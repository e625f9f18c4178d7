import type { Catalog } from '../resolve/catalog.ts';
import type { Snapshot } from '../resolve/contents.ts';
import type { Pipeline, PipelineRun, PipelineSpec, PipelineTask } from '../tekton/model.ts';
import { type ResultTarget, resultTargetsOf } from '../tekton/references.ts';
import type { TektonVersion } from '../tekton/releases.ts';
import type { Semantics } from '../tekton/semantics.ts';
import { type PlacedTemplate, placeOf, templateOf } from '../tekton/template.ts';
import { own, type Value } from '../tekton/value.ts';
import { allTasks } from '../tekton/walk.ts';
import { literalValue } from '../tekton/written-value.ts';
import { InputError } from '../text/input-error.ts';
import { LIMITS } from '../text/limits.ts';
import { memoize } from '../text/memoize.ts';
import { quote } from '../text/wording.ts';
import { textField } from '../yaml/nodes.ts';
import { firstCertainAbort } from './plan-aborts.ts';
import { edgesInto, topologicalOrder, withTemplateEdges } from './plan-graph.ts';
import { declaredResult, inferredResults, isCovered } from './plan-results.ts';
import { assignment, paramShape, paramTemplates, planGuard, type Read, readsIn, templatesBySite } from './plan-task.ts';
import type { Mention, ParamShape, Plan, PlannedRun, PlannedTask } from './plan.ts';

export interface PlanContext {
  readonly catalog: Catalog;
  readonly semantics: Semantics;
  readonly tekton: TektonVersion;
}

export function planContextOf({ catalog, tekton }: Snapshot, semantics: Semantics): PlanContext {
  return { catalog, semantics, tekton };
}

interface PipelineToPlan {
  readonly name: string;
  readonly spec: PipelineSpec;
  readonly owner: Pipeline | PipelineRun;
  readonly run?: PipelineRun;
  /** The pipelines that this one is a child of. */
  readonly ancestors: readonly PipelineSpec[];
}

type Definition = Pick<PlannedTask, 'kind' | 'definition' | 'definedIn' | 'child' | 'whyUnknown'>;

/**
 * The child pipelines planned so far. Each is planned once, since nested calls would otherwise take exponential time.
 */
type ChildPlans = Map<PipelineSpec, Plan>;

function findDefinition(
  task: PipelineTask,
  pipeline: PipelineToPlan,
  context: PlanContext,
  childPlans: ChildPlans,
): Definition {
  const none = { definition: undefined, definedIn: undefined, child: undefined, whyUnknown: undefined };
  const caller = pipeline.run ?? pipeline.owner;
  if (task.isCustom) return { ...none, kind: 'custom', whyUnknown: 'it is a custom task' };
  if (task.taskSpec) return { ...none, kind: 'task', definition: task.taskSpec, definedIn: pipeline.owner };
  if (task.taskRef) {
    const { found, whyUnknown } = context.catalog.find('Task', task.taskRef, caller);
    return { kind: 'task', definition: found?.spec, definedIn: found, child: undefined, whyUnknown };
  }
  if (!task.pipelineSpec && !task.pipelineRef) return { ...none, kind: 'task', whyUnknown: 'it names no Task' };
  const lookup = task.pipelineRef && context.catalog.find('Pipeline', task.pipelineRef, caller);
  const spec = task.pipelineSpec ?? lookup?.found?.spec;
  const ancestors = [...pipeline.ancestors, pipeline.spec];
  if (spec === undefined) return { ...none, kind: 'pipeline', whyUnknown: lookup?.whyUnknown };
  if (ancestors.includes(spec) || ancestors.length > LIMITS.childPipelineDepth) {
    return {
      ...none,
      kind: 'pipeline',
      whyUnknown: `child pipelines call each other, or nest more than ${LIMITS.childPipelineDepth} deep`,
    };
  }
  const childPipeline = {
    name: lookup?.found?.name ?? task.name,
    spec,
    owner: lookup?.found ?? pipeline.owner,
    ancestors,
  };
  const child = childPlans.get(spec) ?? planPipeline(childPipeline, context, childPlans);
  childPlans.set(spec, child);
  return { ...none, kind: 'pipeline', child };
}

function planRun(run: PipelineRun): PlannedRun {
  return {
    name: run.name,
    nameSuffix: textField(run.metadata, 'name') === undefined ? 'xxxxx' : '',
    namespace: textField(run.metadata, 'namespace'),
    embedsPipeline: run.spec.pipelineSpec !== undefined,
    params: Object.fromEntries(
      run.spec.params.map((param): [string, Value] => [param.name, literalValue(param.value)]),
    ),
    workspaces: run.spec.workspaces.map((binding) => binding.name),
  };
}

/** Many tasks call the same Task. */
const paramShapesOf = memoize(({ params }: Pick<PipelineSpec, 'params'>): readonly ParamShape[] =>
  params.map(paramShape),
);

function planParams({ spec, run }: PipelineToPlan): ParamShape[] {
  const declared = paramShapesOf(spec);
  const propagated = (run?.spec.params ?? []).filter(({ name }) => !declared.some((param) => param.name === name));
  return declared.concat(
    propagated.map(({ name, nameNode, value }) => ({
      name,
      type: value.type,
      keys: [],
      allowed: [],
      default: undefined,
      place: nameNode,
    })),
  );
}

function indexedParams(templates: readonly PlacedTemplate[]): Plan['indexedParams'] {
  return templates.flatMap((template) =>
    template.references.flatMap((reference) => {
      const { target } = reference;
      if (target.kind !== 'param' || typeof target.index !== 'number') return [];
      return [{ name: target.name, index: target.index, place: placeOf(template, reference) }];
    }),
  );
}

function readsByProducer(reads: readonly Read[]): Map<string, ResultTarget[]> {
  const byProducer = new Map<string, ResultTarget[]>();
  for (const target of reads.flatMap((read) => resultTargetsOf(read.reference))) {
    const known = byProducer.get(target.task) ?? [];
    known.push(target);
    byProducer.set(target.task, known);
  }
  return byProducer;
}

function planPipeline(pipeline: PipelineToPlan, context: PlanContext, childPlans: ChildPlans): Plan {
  const { spec, run } = pipeline;
  const sources = allTasks(spec);
  if (sources.length > LIMITS.tasks) {
    throw new InputError(`${quote(pipeline.name)} has ${sources.length} tasks, and the limit is ${LIMITS.tasks}`, {
      place: pipeline.owner.nameNode,
    });
  }
  const positions = Object.fromEntries(sources.map((task, index) => [task.name, index]));
  const sites = sources.map(templatesBySite);
  const taskReads = sites.map((bySite) => bySite.flatMap(([site, templates]) => readsIn(templates, site)));
  const resultReads = spec.results.map((result) => readsIn(paramTemplates([result]), 'results'));
  const readsOf = readsByProducer([...taskReads, ...resultReads].flat());

  const producers = sources.map((source) => {
    const found = findDefinition(source, pipeline, context, childPlans);
    const overrides = {
      run: run?.spec.taskRunSpecs.find((entry) => entry.name === source.name)?.results ?? [],
      pipelineTask: source.results,
    };
    const results =
      found.definition?.results.map((declaration) => declaredResult(declaration, overrides)) ??
      inferredResults(readsOf.get(source.name) ?? [], overrides, source.matrix !== undefined);
    const matrix = source.matrix && {
      axes: source.matrix.params.map(assignment),
      include: source.matrix.include.map((entry) => entry.params.map(assignment)),
    };
    return { source, found, results, matrix };
  });
  const toMention = (read: Read): Mention => {
    const { reference, target, template, site } = read;
    return {
      reference,
      target,
      template,
      site,
      covered: isCovered(reference, target, producers[own(positions, target.task) ?? -1]),
    };
  };

  const children = sources.map((): number[] => []);
  const planned = producers.map(({ source, found, results, matrix }, index): PlannedTask => {
    const mentions = (taskReads[index] ?? []).map(toMention);
    const parents = edgesInto(source, mentions, positions);
    for (const edge of parents) children[edge.parent]?.push(index);
    const whenSkipped =
      source.whenSkipped?.text ?? (context.semantics.includes('tep-0007') ? 'skipBranch' : 'runBranch');
    return {
      name: source.name,
      index,
      place: source.nameNode,
      isFinally: source.isFinally,
      kind: found.kind,
      guards: source.when.map(planGuard),
      params: source.params.map(assignment),
      matrix,
      onError: source.onError && templateOf(source.onError),
      retries: source.retries,
      skipsBranch: whenSkipped === 'skipBranch' && source.when.length > 0 && !source.isFinally,
      mentions,
      parents,
      children: children[index] ?? [],
      takes: found.definition ? paramShapesOf(found.definition) : [],
      results,
      whyUnknown: found.whyUnknown,
      child: found.child,
      source,
      definition: found.definition,
      definedIn: found.definedIn,
    };
  });

  // Under empty-results every reference has a default, and one with a default always makes its producer a parent.
  const tasks = context.semantics.includes('empty-results')
    ? planned
    : withTemplateEdges(planned, pipeline.owner.spec !== spec);

  const draft = {
    name: pipeline.name,
    place: pipeline.owner.nameNode,
    semantics: context.semantics,
    tekton: context.tekton,
    params: planParams(pipeline),
    workspaces: spec.workspaces.map(({ name, optional }) => ({ name, optional })),
    tasks,
    positions,
    order: topologicalOrder(tasks),
    results: spec.results.map((result, index) =>
      Object.assign(assignment(result), { mentions: (resultReads[index] ?? []).map(toMention) }),
    ),
    run: run && planRun(run),
    indexedParams: indexedParams(
      sites.flat().flatMap(([site, templates]) => (site === 'steps' || site === 'step-template' ? [] : templates)),
    ),
    spec,
    owner: pipeline.owner,
    runResource: run,
  };
  return { ...draft, certainAbort: firstCertainAbort(draft) };
}

/** Plans a Pipeline, or a PipelineRun with its pipeline. For a run whose Pipeline is unknown, it returns why. */
export function makePlan(
  resource: Pipeline | PipelineRun,
  context: PlanContext,
): Plan | { readonly whyUnknown: string } {
  const plan = (pipeline: Omit<PipelineToPlan, 'ancestors'>): Plan =>
    planPipeline({ ...pipeline, ancestors: [] }, context, new Map());
  if (resource.kind === 'Pipeline') return plan({ name: resource.name, spec: resource.spec, owner: resource });
  const { pipelineSpec, pipelineRef } = resource.spec;
  if (pipelineSpec !== undefined)
    return plan({ name: resource.name, spec: pipelineSpec, owner: resource, run: resource });
  if (pipelineRef === undefined) return { whyUnknown: 'the run names no pipeline' };
  const { found, whyUnknown } = context.catalog.find('Pipeline', pipelineRef, resource);
  return found === undefined
    ? { whyUnknown }
    : plan({ name: found.name, spec: found.spec, owner: found, run: resource });
}
