/**
 * Compiles the defaults of a finally task. Once a run has stopped, no added task can run before it. So it looks the
 * values up itself, in steps that are put first, and its other steps read them as step results.
 */
import { checkGuard } from '../engine/guards.ts';
import { type Assignment, guardTemplates, type PlannedTask } from '../engine/plan.ts';
import { parseReferences } from '../tekton/parse-references.ts';
import { TAKES_STEP_RESULTS } from '../tekton/reference-fields.ts';
import { type Reference, targetInsideTask } from '../tekton/references.ts';
import { type PlacedTemplate, renderText, soleReference, templatesIn } from '../tekton/template.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import { requireKnownTask } from './embed.ts';
import { escapeDollars, GuardOperands } from './guard-operands.ts';
import { batchesOf, type Lookup, objectKeysOf, pathOf, picksPart, referenceKey } from './lookup.ts';
import { Names } from './naming.ts';
import type { PipelineDraft } from './pipeline-draft.ts';
import { refuse } from './refusal.ts';
import { fillScript } from './script-values.ts';
import { isInGuard } from './skips.ts';
import { declaration, namesIn, replaceReferences, type TaskDraft } from './task-draft.ts';
import { type ProducerRecords, ValueStep } from './value-step.ts';
import { type Content, Draft, type Slot } from './yaml/draft.ts';

/** The lookups of a finally task that have to be made inside it. */
export function lookupsInFinallyTask(pipeline: PipelineDraft, task: PlannedTask): Lookup[] {
  const lookups = pipeline.lookups(task.mentions, true);
  // If the default makes a guard false, no lookup is needed: Tekton skips the task for the absent result anyway.
  const skipsTask = ({ mention, sources: [, source] }: Lookup): boolean =>
    (source?.kind === 'fixed' || source?.kind === 'if-skipped') &&
    !picksPart(mention.target) &&
    task.guards.some(
      (guard) =>
        guard.kind !== 'cel' &&
        isInGuard(guard, mention) &&
        guardTemplates(guard).flatMap(({ references }) => references).length === 1 &&
        !checkGuard(guard, () => source.value).holds,
    );
  const skipsEitherWay = new Set(lookups.filter(skipsTask).map(({ mention }) => pathOf(mention.target)));
  return lookups.filter(({ mention, results }) => results.length > 1 || !skipsEitherWay.has(pathOf(mention.target)));
}

function takesStepResults(path: readonly Slot[]): boolean {
  return TAKES_STEP_RESULTS.test(path.flatMap(({ key }) => key ?? []).join('.'));
}

class FinallyDefaults {
  readonly #task: PlannedTask;
  readonly #draft: TaskDraft;
  /** The path of the step result for each lookup, by its key. */
  readonly #paths: ReadonlyMap<string, string>;
  readonly #params: ReadonlyMap<string, Assignment>;

  constructor(task: PlannedTask, draft: TaskDraft, paths: ReadonlyMap<string, string>) {
    this.#task = task;
    this.#draft = draft;
    this.#paths = paths;
    const hasLookup = ({ value }: Assignment): boolean =>
      templatesIn(value).some(({ references }) => references.some((reference) => paths.has(referenceKey(reference))));
    this.#params = new Map(task.params.filter(hasLookup).map((param) => [param.name, param]));
  }

  /** The text that replaces one of the pipeline task's references inside its Task. */
  readonly operand = (reference: Reference, place: Span): string | undefined => {
    const path = this.#paths.get(referenceKey(reference));
    if (path !== undefined) return `$(${path})`;
    const { target, fallbacks } = reference;
    const plain = target.kind === 'result' && fallbacks.length > 0 ? `$(${pathOf(target)})` : reference.text;
    return this.#draft.inside({ ...reference, text: plain }, place);
  };

  rewriteSpec(): void {
    const { spec } = this.#draft;
    for (const [scalar, path] of Array.from(spec.scalars())) {
      const before = scalar.text;
      const place = scalar.base ?? this.#task.place;
      if (path.at(-1)?.key === 'description') continue;
      replaceReferences(scalar, (reference) => this.#inSpec(reference, place));
      if (scalar.text === before) continue;
      if (!takesStepResults(path)) {
        const reason = `${quote(this.#task.name)} is a finally task, so a default can reach only its steps' scripts, env, command lines and guards`;
        refuse(place, reason, 'read the result without a default here, in a finally task of its own');
      }
      if (path[2]?.key === 'script' && path[1] !== undefined)
        fillScript(this.#draft, path[1].value, this.#stepResultsIn(scalar.text), place);
    }
    this.#removeParams();
  }

  /** The params that held defaults go, since the steps now read their values elsewhere. */
  #removeParams(): void {
    for (const { name, value, place } of this.#params.values()) {
      if (this.#task.definition?.params.some((param) => param.name === name && param.enum.length > 0) === true) {
        const reason = `${quote(this.#task.name)} is a finally task, so a default cannot be checked against the enum of ${quote(name)}`;
        refuse(place, reason, 'drop the enum, and test the value in the script');
      }
      // A result with no default must still be passed, even if no step reads it, so that its absence skips the task.
      for (const reference of templatesIn(value).flatMap(({ references }) => references))
        if (reference.target.kind === 'result') this.operand(reference, place);
    }
    for (const owner of [this.#draft.call, this.#draft.spec])
      owner.removeItems('params', (param) => this.#params.has(param.get('name')?.text ?? ''));
  }

  #stepResultsIn(script: string): string[] {
    const starts = [...this.#paths.values()].flatMap((path) => [`$(${path})`, `$(${path}.`]);
    const texts = parseReferences(script).references.map(({ text }) => text);
    return [...new Set(texts.filter((text) => starts.some((start) => text.startsWith(start))))];
  }

  #inSpec(reference: Reference, place: Span): string | undefined {
    const target = targetInsideTask(reference);
    if (target.kind === 'result')
      return this.#paths.has(referenceKey(reference)) ? this.operand(reference, place) : undefined;
    const param = target.kind === 'param' ? this.#params.get(target.name) : undefined;
    if (param === undefined || target.kind !== 'param') return undefined;
    const { value } = param;
    const render = (template: PlacedTemplate): string =>
      renderText(template, (each) => this.operand(each, param.place));
    if (value.type === 'object' && target.key !== undefined) {
      const entry = value.entries.find(([key]) => key === target.key);
      if (entry !== undefined) return render(entry[1]);
    } else if (value.type === 'string' && target.index === undefined) {
      const sole = soleReference(value.template);
      if (target.key === undefined) return render(value.template);
      if (sole !== undefined) return `$(${this.#paths.get(referenceKey(sole))}.${target.key})`;
    }
    const reason = `${quote(this.#task.name)} is a finally task, so a default cannot reach it as part of an array or a whole object`;
    return refuse(place, reason, 'pass the value as a string param of its own');
  }
}

function refuseUnsupported(
  pipeline: PipelineDraft,
  task: PlannedTask,
  lookups: readonly Lookup[],
  skipsSteps: boolean,
): void {
  const name = quote(task.name);
  for (const { mention, results, type, place } of lookups) {
    requireKnownTask(task, 'a finally task has to find its defaults itself', place);
    if (mention.site === 'matrix' || type === 'array' || results.some(({ index }) => typeof index === 'number'))
      refuse(
        place,
        `${name} is a finally task, so a default cannot reach its matrix, or serve for an array`,
        'let the producer write the list as a string result',
      );
    if (!skipsSteps) continue;
    const sidecar = task.definition?.sidecars[0];
    const reason = `only the steps of ${name} can be skipped over a default, not the task`;
    if (sidecar !== undefined)
      refuse(
        sidecar.nameNode,
        `${reason}, so this sidecar would still start`,
        'test the value in the script instead of in a guard',
      );
    const read = pipeline.plan.results.find(({ mentions }) => mentions.some(({ target }) => target.task === task.name));
    if (read !== undefined)
      refuse(
        read.place,
        `${reason}, so this result would fail the run`,
        'test the value in the script, and write the result in either case',
      );
  }
}

/**
 * A step that looks up one batch of values. With `isOpen`, a value may be absent, and the other steps then do not run.
 */
interface LookupStep {
  readonly name: string;
  readonly places: readonly Span[];
  readonly outputs: readonly { readonly lookup: Lookup; readonly result: string }[];
  readonly isOpen: boolean;
}

const FOUND = 'found';

function addLookupStep(
  { plan }: PipelineDraft,
  draft: TaskDraft,
  { name, places, outputs, isOpen }: LookupStep,
  records: ProducerRecords,
): void {
  const step = new ValueStep(plan, draft, 'step-results');
  const results: Content[] = isOpen ? [declaration(FOUND)] : [];
  const found = `$(step.results.${FOUND}.path)`;
  if (isOpen) step.line(`printf yes >"${found}"`);
  for (const { lookup, result } of outputs) {
    const file = `$(step.results.${result}.path)`;
    results.push(declaration(result, lookup.type, objectKeysOf(plan, lookup.mention.target)));
    // Tekton stops filling step results in at the first that is missing.
    step.write(lookup, file, records, `printf "" >"${file}"; printf no >"${found}"`);
  }
  step.finish({ name, purpose: 'finds the values of references with defaults', places, results }, 'first');
}

/**
 * Adds the lookup steps to a finally task, and has its other steps read them. Those steps must all be in the draft
 * already.
 */
export function addFinallyDefaults(
  pipeline: PipelineDraft,
  task: PlannedTask,
  lookups: readonly Lookup[],
  records: ProducerRecords,
): void {
  const skipsSteps = lookups.some(({ isOpen, mention }) => isOpen || mention.site === 'when');
  refuseUnsupported(pipeline, task, lookups, skipsSteps);
  const draft = pipeline.task(task);
  const stepNames = new Names(namesIn(draft.spec, 'steps'));
  const lookupSteps = batchesOf(lookups).map(({ batch, places }): LookupStep => {
    const names = new Names([FOUND]);
    const outputs = batch.map((lookup) => ({ lookup, result: names.fresh(lookup.mention.target.result) }));
    return { name: stepNames.fresh('plumbline-defaults'), places, outputs, isOpen: batch.some(({ isOpen }) => isOpen) };
  });
  const paths = new Map(
    lookupSteps.flatMap(({ name, outputs }) =>
      outputs.map(({ lookup, result }) => [lookup.key, `steps.${name}.results.${result}`] as const),
    ),
  );
  const defaults = new FinallyDefaults(task, draft, paths);
  defaults.rewriteSpec();
  const readsLookup = (guard: Draft): boolean =>
    [...guard.scalars()].some(([{ text }]) =>
      parseReferences(text).references.some((each) => paths.has(referenceKey(each))),
    );
  const foundGuards = lookupSteps
    .filter(({ isOpen }) => isOpen)
    .map(({ name }) => Draft.from({ input: `$(steps.${name}.results.${FOUND})`, operator: 'in', values: ['yes'] }));
  const guardsWithLookups = draft.call.list('when').filter(readsLookup);
  for (const [scalar] of guardsWithLookups.flatMap((guard) => Array.from(guard.scalars())))
    scalar.text = escapeDollars(scalar.text);
  const operands = new GuardOperands(draft, stepNames.fresh('plumbline-operands'));
  draft.moveGuards(
    [...foundGuards, ...guardsWithLookups],
    task.place,
    (reference, place) =>
      (paths.has(referenceKey(reference)) ? undefined : operands.add(reference, place)) ??
      defaults.operand(reference, place),
  );
  operands.addStep(pipeline.plan);
  for (const lookupStep of lookupSteps.toReversed()) addLookupStep(pipeline, draft, lookupStep, records);
}
