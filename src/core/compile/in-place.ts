/**
 * The form with no added pod: the producer writes the default itself, in a last step. If it has guards they move to its
 * steps, so that it runs "hollow" where it would have been skipped.
 */
import { resultNamed } from '../engine/plan-results.ts';
import {
  guardTemplates,
  type Mention,
  type PlannedGuard,
  type PlannedResult,
  type PlannedTask,
  readsResultInParamsOrGuards,
  taskAt,
} from '../engine/plan.ts';
import { mayContinue } from '../engine/possible-skips.ts';
import { type Source, sourcesOf } from '../engine/resolve.ts';
import type { TaskSpec } from '../tekton/model.ts';
import { resultTargetsOf } from '../tekton/references.ts';
import { renderText, select, templateOf } from '../tekton/template.ts';
import { groupBy } from '../text/group-by.ts';
import { quote } from '../text/wording.ts';
import { field, scalarsIn, toJson } from '../yaml/nodes.ts';
import { copiedGuards } from './branches.ts';
import { type Lookup, pathOf, picksPart, referenceKey, referenceTo, resultPath } from './lookup.ts';
import { stepsSeeResultsOf } from './old-releases.ts';
import type { PipelineDraft } from './pipeline-draft.ts';
import { fileOf } from './result-requirements.ts';
import { isInGuard } from './skips.ts';
import { ValueStep } from './value-step.ts';

/** One reference to a task's result, from a task or from the pipeline's results. */
export interface ResultRead {
  readonly mention: Mention;
  readonly reader: PlannedTask | undefined;
  /** The reader is a finally task or a pipeline result, which is also evaluated after the run has stopped. */
  readonly isFinal: boolean;
  readonly lookup: Lookup | undefined;
}

type Default = Exclude<Source, { kind: 'written' }>;

/** A result that the producer's last step writes if it is missing. */
interface FilledResult {
  readonly result: PlannedResult;
  readonly declaration: TaskSpec['results'][number];
  readonly source: Default | undefined;
  readonly reads: readonly ResultRead[];
}

export interface InPlace {
  readonly fills: readonly FilledResult[];
  /** Absent unless the task runs hollow. The guards read these results without depending on them. */
  readonly guardReads: readonly Mention[] | undefined;
}

export function readsByProducer(pipeline: PipelineDraft): Map<string, ResultRead[]> {
  const { plan, skips } = pipeline;
  const reads = [...plan.tasks, ...plan.results].flatMap((owner) => {
    const reader = 'index' in owner ? owner : undefined;
    const isFinal = reader?.isFinally ?? true;
    return owner.mentions.map((mention) => ({ mention, reader, isFinal, lookup: skips.lookup(mention, isFinal) }));
  });
  const pairs = reads.flatMap((resultRead) =>
    resultTargetsOf(resultRead.mention.reference).map(({ task }) => ({ task, resultRead })),
  );
  const groups = groupBy(pairs, ({ task }) => task);
  return new Map([...groups].map(([task, group]) => [task, group.map(({ resultRead }) => resultRead)]));
}

/** The tasks whose status or reason the pipeline reads; `*` stands for `$(tasks.status)`. */
export function tasksWithStatusRead({ plan }: PipelineDraft): Set<string> {
  const scalars = [plan.spec.node, field(plan.runResource?.spec.node, 'params')].flatMap((node) => scalarsIn(node));
  const targets = scalars.flatMap((scalar) => templateOf(scalar).references).map(({ target }) => target);
  return new Set(
    targets.flatMap((target) => {
      if (target.kind === 'aggregate-status') return '*';
      return target.kind === 'task-status' || target.kind === 'task-reason' ? target.task : [];
    }),
  );
}

/** A default for the whole result which, once written, gives this reference the default that it asks for. */
function wholeDefault(pipeline: PipelineDraft, { mention, sources }: Lookup): Default | undefined {
  const [, source] = sources;
  if (source === undefined || source.kind === 'written') return undefined;
  const { target, reference } = mention;
  if (!picksPart(target)) return source;
  const whole = sourcesOf(pipeline.plan, { ...mention, target: { ...target, index: undefined, key: undefined } })[1];
  // A written array may lack the item, and then the default serves although the result exists.
  if (reference.fallbacks.length > 0 || target.key === undefined || source.kind === 'param') return undefined;
  return whole?.kind === source.kind && select(whole.value, target) === source.value ? whole : undefined;
}

function defaultKey(source: Default | undefined): string {
  return JSON.stringify(source?.kind === 'param' ? [pathOf(source.target)] : [source?.kind, source?.value]);
}

/**
 * Whether a reader without a default can be skipped by a guard, and not by the absent result. That is so only where the
 * reason for its skip changes nothing else.
 */
function canBeGuarded(pipeline: PipelineDraft, producer: PlannedTask, { reader, isFinal }: ResultRead): boolean {
  return (
    reader !== undefined &&
    !isFinal &&
    reader.children.every((child) => taskAt(pipeline.plan, child).isFinally) &&
    readsResultInParamsOrGuards(reader) &&
    reader.guards.every(({ kind }) => kind !== 'cel') &&
    pipeline.skips.unsure(reader).every(({ target }) => target.task === producer.name)
  );
}

/**
 * Whether the Task's pod needs nothing that may be missing. A skipped task has no pod, so its guard may be all that
 * avoids a pod that cannot start.
 */
function podAlwaysStarts({ node, steps, sidecars, stepTemplate, params }: TaskSpec): boolean {
  const text = JSON.stringify(toJson(node));
  const needsOthers = /"(?:valueFrom|envFrom|volumes|volumeMounts|ref|cel)":/.test(text);
  // Tekton fails a TaskRun that picks an item past the end of an array param, whichever steps are skipped.
  if (/\$\((?:inputs\.)?params[^()]*\[\d+\]\)/.test(text)) return false;
  const isFixed = [...steps, stepTemplate].every(
    (step) =>
      ![step?.image, step?.workingDir].some((each) => /\$\((?:inputs\.)?params|\$\(tasks/.test(each?.text ?? '')),
  );
  return sidecars.length === 0 && !needsOthers && isFixed && params.every((param) => param.enum.length === 0);
}

/** The references in a task's guards that can be absent. Undefined if the guards cannot move to its steps. */
function guardReadsOf(
  pipeline: PipelineDraft,
  task: PlannedTask,
  guards: readonly PlannedGuard[],
): Mention[] | undefined {
  const { skips } = pipeline;
  const unsure = [task, ...skips.rootsOver(task)].flatMap((each) =>
    skips.unsure(each).filter((mention) => each === task || guards.some((guard) => isInGuard(guard, mention))),
  );
  // Left as text, such a reference makes its guard false on a step, as it does on the task.
  const failsWhenAbsent = (mention: Mention): boolean => {
    const producer = pipeline.named(mention.target.task);
    return (
      guards.some((guard) => guard.kind === 'in' && guard.input === mention.template) &&
      skips.lookup(mention, false) === undefined &&
      mention.target.index === undefined &&
      producer.kind === 'task' &&
      producer.matrix === undefined &&
      stepsSeeResultsOf(pipeline.plan, producer) &&
      !skips.mayCascade(producer)
    );
  };
  // A step gets its guards on its command line, where Kubernetes would expand a "$".
  const meansTheSame = (guard: PlannedGuard): boolean =>
    guard.kind !== 'cel' && guardTemplates(guard).every((template) => !renderText(template, () => '').includes('$'));
  return guards.every(meansTheSame) && unsure.every(failsWhenAbsent) ? unsure : undefined;
}

/** Undefined where this form would not be exact, or is not needed. */
export function planInPlace(
  pipeline: PipelineDraft,
  task: PlannedTask,
  reads: readonly ResultRead[],
  statusesRead: ReadonlySet<string>,
): InPlace | undefined {
  const { definition } = task;
  if (!reads.some(({ lookup, isFinal }) => lookup !== undefined && !isFinal)) return undefined;
  // A failure skips the step that writes the default.
  if (definition === undefined || task.matrix !== undefined || mayContinue(task)) return undefined;
  if (pipeline.skips.mayCascade(task) || reads.some(({ lookup }) => (lookup?.results.length ?? 1) > 1))
    return undefined;
  const guards = [...task.guards, ...copiedGuards(pipeline, task).map(([guard]) => guard)];
  const isHollow = guards.length > 0;
  const guardReads = isHollow ? guardReadsOf(pipeline, task, guards) : undefined;
  if (
    isHollow &&
    (guardReads === undefined || statusesRead.has('*') || statusesRead.has(task.name) || !podAlwaysStarts(definition))
  )
    return undefined;
  const fills: FilledResult[] = [];
  for (const [name, group] of groupBy(reads, ({ mention }) => mention.target.result)) {
    const result = resultNamed(task, name);
    const declaration = definition.results.find((each) => each.name === name);
    const defaults = group.flatMap(({ lookup }) => (lookup === undefined ? [] : [wholeDefault(pipeline, lookup)]));
    const plain = group.filter(({ lookup }) => lookup === undefined);
    if (defaults.length === 0 && !isHollow) continue;
    if (result === undefined || declaration === undefined || declaration.value !== undefined) return undefined;
    if (defaults.includes(undefined) || new Set(defaults.map(defaultKey)).size > 1) return undefined;
    if (plain.some((resultRead) => result.type !== 'string' || !canBeGuarded(pipeline, task, resultRead)))
      return undefined;
    fills.push({ result, declaration, source: defaults[0], reads: group });
  }
  return { fills, guardReads };
}

/**
 * Gives each reader without a default a guard on a record: an added result that is absent where the original would be.
 * Returns the record's file.
 */
function guardPlainReaders(
  pipeline: PipelineDraft,
  task: PlannedTask,
  { result, reads }: FilledResult,
): string | undefined {
  const plain = groupBy(
    reads.filter(({ lookup }) => lookup === undefined),
    ({ reader }) => reader,
  );
  const places = [...plain.values()].flat().map(({ mention }) => mention.template.node);
  if (plain.size === 0) return undefined;
  const note = { purpose: `tells readers without a default whether ${quote(result.name)} was written`, places };
  const record = pipeline.task(task).addResult(`plumbline-has-${result.name}`, note);
  for (const [reader, own] of plain) {
    const draft = reader && pipeline.task(reader);
    const guard = { input: referenceTo(resultPath(task.name, record)), operator: 'notin', values: ['no'] };
    const lines = own.map(({ mention }) => mention.template.node);
    draft?.addToCall('when', draft.commented(guard, `needs a value that ${quote(task.name)} wrote`, lines));
  }
  return `$(results.${record}.path)`;
}

/** Call it once the task's other steps and guards are in their final form. */
export function applyInPlace(pipeline: PipelineDraft, task: PlannedTask, { fills, guardReads }: InPlace): void {
  const draft = pipeline.task(task);
  const step = new ValueStep(pipeline.plan, draft);
  const places = fills.flatMap(({ reads }) => reads.flatMap(({ lookup }) => lookup?.place ?? []));
  const wasSkipped = (): string => `[ ! -e "$(results.${pipeline.ranRecord(task, places)}.path)" ]`;
  for (const fill of fills) {
    const { result, source } = fill;
    const file = fileOf(fill.declaration);
    const record = guardPlainReaders(pipeline, task, fill);
    if (record !== undefined) step.line(`if [ -e "${file}" ]; then printf yes >"${record}"; fi`);
    if (record !== undefined && guardReads !== undefined)
      step.line(`if ${wasSkipped()}; then printf no >"${record}"; fi`);
    if (source?.kind === 'if-skipped' && guardReads === undefined) continue;
    const test = source === undefined || source.kind === 'if-skipped' ? wasSkipped() : `[ ! -e "${file}" ]`;
    const print =
      source === undefined ? step.fixed('') : step.print(source, result.type, result.keys, places[0] ?? task.place);
    step.line(`if ${test}; then\n  ${print} >"${file}"\nfi`);
  }
  if (guardReads !== undefined) {
    const readByGuards = new Set(guardReads.map(({ reference }) => referenceKey(reference)));
    draft.moveGuards(draft.call.list('when'), task.place, (reference, place) =>
      readByGuards.has(referenceKey(reference)) ? undefined : draft.inside(reference, place),
    );
    for (const { target, template } of guardReads)
      draft.waitFor(target.task, 'the guard reads its result', [template.node]);
  }
  step.finish({ name: draft.stepName('defaults'), purpose: 'writes the defaults of results that are missing', places });
}
