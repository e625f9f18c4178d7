/** Compiles one pipeline spec: chooses the form of each default, and applies the forms in the order that they need. */
import { declaredResult } from '../engine/plan-results.ts';
import { type Plan, type PlannedTask, taskAt } from '../engine/plan.ts';
import type { Resource } from '../tekton/model.ts';
import { parseTarget, type Reference } from '../tekton/references.ts';
import { quote } from '../text/wording.ts';
import { compileBranches } from './branches.ts';
import { requireKnownTask } from './embed.ts';
import { EscapedCopies } from './escaped-copies.ts';
import { addFinallyDefaults, lookupsInFinallyTask } from './finally-defaults.ts';
import {
  applyInPlace,
  type InPlace,
  planInPlace,
  readsByProducer,
  type ResultRead,
  tasksWithStatusRead,
} from './in-place.ts';
import { checkOpenChain, Joins } from './joins.ts';
import { type Lookup, pathOf, referenceKey, referenceTo, typeRead } from './lookup.ts';
import type { OutputContext } from './naming.ts';
import { refuseIfFailureHidesResult } from './old-releases.ts';
import { PipelineDraft } from './pipeline-draft.ts';
import { refuse } from './refusal.ts';
import { enforceRequirements, requirementsOf, stripResultSyntax } from './result-requirements.ts';
import { replaceReferences } from './task-draft.ts';
import type { Draft } from './yaml/draft.ts';

export interface PipelineContext extends OutputContext {
  /** The resource that the pipeline is written in. */
  readonly into: Resource;
  /** Whether a Task is compiled along with the pipeline, so that a reference to it gets the compiled form. */
  isInOutput(resource: Resource): boolean;
}

/** Gives references their final form: a join's result, or else the plain result. Those in `keep` stay as they are. */
function rewriter(
  plan: Plan,
  joined: ReadonlyMap<string, string>,
  keep: ReadonlySet<string> = new Set(),
): (part: Draft) => void {
  const replacement = (reference: Reference): string | undefined => {
    const { target, fallbacks } = reference;
    const key = referenceKey(reference);
    if (target.kind !== 'result' || keep.has(key) || (fallbacks.length === 0 && !joined.has(key))) return undefined;
    return referenceTo(joined.get(key) ?? pathOf(target), typeRead(plan, target));
  };
  return (part) => {
    for (const [scalar, path] of part.scalars()) {
      if (path[0]?.key === 'pipelineSpec' || path.at(-1)?.key === 'description') continue;
      if (path[0]?.key === 'when' && path.at(-1)?.key === 'operator' && plan.semantics.includes('tep-0007'))
        scalar.text = scalar.text.toLowerCase();
      replaceReferences(scalar, replacement);
    }
  };
}

/** Outside params, guards, matrices and steps, Tekton replaces only the references that the task also has in those. */
function checkOtherFields(pipeline: PipelineDraft, task: PlannedTask): void {
  const lookups = pipeline.lookups(task.mentions, task.isFinally);
  const keys = new Set(task.mentions.map(({ reference }) => referenceKey(reference)));
  for (const [scalar, path] of pipeline.task(task).call.scalars()) {
    if (path[0]?.key === 'pipelineSpec' || path.at(-1)?.key === 'description') continue;
    replaceReferences(scalar, (reference) => {
      const { target, fallbacks, text } = reference;
      if (target.kind !== 'result') return undefined;
      const isMoved = lookups.some(
        ({ mention }) => mention.target.task === target.task && mention.target.result === target.result,
      );
      const isFound =
        keys.has(referenceKey(reference)) &&
        !(task.isFinally && isMoved && !['params', 'when', 'matrix', 'taskSpec'].includes(path[0]?.key ?? ''));
      if (isFound || (fallbacks.length === 0 && !isMoved)) return undefined;
      const wayOut = task.isFinally
        ? 'take the value as a param, and use it in a step'
        : 'pass the very same reference as a param too';
      return refuse(scalar.base ?? task.place, `${text} cannot be given its default in this place`, wayOut);
    });
  }
}

function checkProducers(pipeline: PipelineDraft, lookups: readonly Lookup[]): void {
  for (const { results, place, mention } of lookups) {
    const dotted = results.find(({ result }) => result.includes('.'));
    if (dotted !== undefined)
      refuse(place, `no task can depend on ${quote(dotted.result)}, which has a dot in its name`, 'rename the result');
    for (const producer of results.map(({ task }) => pipeline.named(task))) {
      requireKnownTask(producer, `${mention.reference.text} needs a default`, place);
      if (!producer.isFinally) continue;
      const reason = `nothing runs after the finally task ${quote(producer.name)} that could supply a default`;
      refuse(place, reason, 'let the task always run, and write the default at the start of its first step');
    }
  }
}

/**
 * Makes a task's Task meet its result requirements. A Task that is referred to is embedded only if its own compiled
 * form would not do.
 */
function compileRequirements(
  pipeline: PipelineDraft,
  task: PlannedTask,
  reads: readonly ResultRead[],
  context: PipelineContext,
): void {
  const { semantics } = pipeline.plan;
  if (task.kind === 'task' && semantics.includes('tep-0048'))
    requireKnownTask(task, 'under tep-0048 every Task has to check its results', task.place);
  const { definition, definedIn } = task;
  if (definition === undefined || definedIn === undefined) return;
  const requirements = requirementsOf(task.results, semantics, (result, key) =>
    reads.some(
      ({ lookup }) =>
        lookup?.mention.reference.fallbacks.length &&
        lookup.results.some((each) => each.result === result && each.key === key),
    ),
  );
  const draft = pipeline.task(task);
  if (task.source.taskSpec === undefined) {
    const own = definition.results.map((result) => declaredResult(result, { run: [], pipelineTask: [] }));
    // Compiled by itself, the Task writes its defaults, which would then pass for values that it had written.
    const hidesAbsence = own.some(({ defaults }) => defaults.length > 0) && reads.some(({ lookup }) => lookup);
    const isSame = !hidesAbsence && JSON.stringify(requirementsOf(own, semantics)) === JSON.stringify(requirements);
    if (isSame && (requirements.length === 0 || context.isInOutput(definedIn))) {
      draft.onEmbedding(() => enforceRequirements(draft, definition, requirements));
      return;
    }
  }
  stripResultSyntax(draft.spec);
  enforceRequirements(draft, definition, requirements);
}

/**
 * Keeps skips cascading as in the source. A parent whose skip must not reach the task leaves `runAfter`, since the join
 * waits for it. One whose skip must reach it is added there, if all references to it now go to a join.
 */
function adjustRunAfter(pipeline: PipelineDraft, task: PlannedTask): void {
  const draft = pipeline.task(task);
  for (const { parent: index, loose, mentions } of task.parents) {
    const parent = taskAt(pipeline.plan, index);
    if (!pipeline.skips.mayCascade(parent)) continue;
    const places = pipeline.lookups(mentions, false).map(({ place }) => place);
    if (loose) draft.call.removeItems('runAfter', ({ text }) => text === parent.name);
    else if (places.length > 0 && places.length === mentions.length)
      draft.waitFor(parent.name, 'is still skipped with it', places);
  }
}

/**
 * A reference with a default makes its producer a parent wherever it stands. Tekton makes no such edge for a
 * `stepTemplate`, so it needs a `runAfter`.
 */
function orderTemplateReads(pipeline: PipelineDraft, task: PlannedTask, joined: ReadonlyMap<string, string>): void {
  for (const { site, covered, reference, target, template } of task.mentions) {
    const hasDefault = covered || reference.fallbacks.length > 0 || pipeline.plan.semantics.includes('empty-results');
    if (site !== 'step-template' || !hasDefault) continue;
    const read = parseTarget(joined.get(referenceKey(reference)) ?? pathOf(target));
    if (read.kind === 'result')
      pipeline.task(task).waitFor(read.task, 'the stepTemplate reads its result', [template.node]);
  }
}

export function compilePipeline(plan: Plan, spec: Draft, context: PipelineContext): void {
  const pipeline = new PipelineDraft(
    { ...context, pipelineParams: plan.params.map(({ name }) => name) },
    plan,
    spec,
    context.into,
  );
  const tasks = plan.tasks.filter(({ isFinally }) => !isFinally);
  const reads = readsByProducer(pipeline);
  const lookups = [...reads.values()].flat().flatMap(({ lookup }) => lookup ?? []);
  const isAffected = lookups.length > 0 || tasks.some((task) => pipeline.skips.rootsOver(task).length > 0);
  if (plan.certainAbort !== undefined && isAffected)
    refuse(plan.certainAbort.place ?? plan.place, plan.certainAbort.message, 'plumbline check shows what to mend');
  checkProducers(pipeline, lookups);
  for (const task of plan.tasks) {
    checkOtherFields(pipeline, task);
    const { call } = pipeline.task(task);
    call.remove('whenSkipped');
    call.remove('results');
    compileRequirements(pipeline, task, reads.get(task.name) ?? [], context);
    const child = task.source.pipelineSpec && call.get('pipelineSpec');
    if (child !== undefined && task.child !== undefined) compilePipeline(task.child, child, context);
  }

  const statusesRead = tasksWithStatusRead(pipeline);
  const copies = new EscapedCopies(pipeline);
  const joins = new Joins(pipeline, copies);
  const inPlace = new Map<string, InPlace>();
  for (const task of tasks) {
    const own = reads.get(task.name) ?? [];
    const form = planInPlace(pipeline, task, own, statusesRead);
    if (form !== undefined) inPlace.set(task.name, form);
    const read = own.flatMap(({ lookup }) => lookup?.results ?? []).filter((target) => target.task === task.name);
    if (task.matrix !== undefined && read.length > 0)
      joins.fillMatrixRuns(task, new Set(read.map(({ result }) => result)));
    for (const lookup of pipeline.lookups(task.mentions, false)) checkOpenChain(pipeline, task, lookup);
    refuseIfFailureHidesResult(plan, task, pipeline.lookups(task.mentions, false));
  }
  const wanted = pipeline.lookups(
    tasks.flatMap(({ mentions }) => mentions),
    false,
  );
  const joined = joins.add(
    wanted.filter(({ mention }) => !inPlace.has(mention.target.task)),
    false,
  );
  const rewrite = rewriter(plan, joined);
  compileBranches(pipeline, rewrite);
  for (const task of tasks) {
    rewrite(pipeline.task(task).call);
    adjustRunAfter(pipeline, task);
    orderTemplateReads(pipeline, task, joined);
  }
  for (const [name, form] of inPlace) applyInPlace(pipeline, pipeline.named(name), form);

  for (const task of plan.tasks.filter(({ isFinally }) => isFinally)) {
    const late = lookupsInFinallyTask(pipeline, task);
    refuseIfFailureHidesResult(plan, task, late);
    rewriter(plan, new Map(), new Set(late.map(({ key }) => key)))(pipeline.task(task).call);
    if (late.length > 0) addFinallyDefaults(pipeline, task, late, joins.producerRecords(true));
  }
  const rewriteResult = rewriter(
    plan,
    joins.add(
      pipeline.lookups(
        plan.results.flatMap(({ mentions }) => mentions),
        true,
      ),
      true,
    ),
  );
  for (const result of spec.list('results')) rewriteResult(result);
  copies.addSteps();
}
