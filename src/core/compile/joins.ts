/**
 * Joins, the general form of a default. A join is an added task that always runs, reads the result if there is one, and
 * writes the value for the readers. The producer keeps its guards, its status and its place in any cascade.
 */
import { resultNamed } from '../engine/plan-results.ts';
import { type PlannedTask, readsResultInParamsOrGuards, taskAt } from '../engine/plan.ts';
import { mayContinue } from '../engine/possible-skips.ts';
import type { ResultTarget } from '../tekton/references.ts';
import { select } from '../tekton/template.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import type { EscapedCopies } from './escaped-copies.ts';
import { batchesOf, type Lookup, pathOf, referenceTo, resultPath } from './lookup.ts';
import type { PipelineDraft } from './pipeline-draft.ts';
import { refuse } from './refusal.ts';
import { fileOf, objectDefaults } from './result-requirements.ts';
import type { TaskDraft } from './task-draft.ts';
import { type ProducerRecords, ValueStep } from './value-step.ts';

const END_THE_CHAIN = 'end the chain with a fixed default, and guard the task against that';

/** Whether a false guard at or below a task could end a cascade that would otherwise skip further tasks. */
function mayEndCascade({ plan }: PipelineDraft, start: PlannedTask): boolean {
  const reached = new Set([start]);
  for (const task of reached) {
    const children = task.children
      .map((index) => taskAt(plan, index))
      .filter((child) => !child.isFinally && child.parents.some((edge) => edge.parent === task.index && !edge.loose));
    if (task.guards.length > 0 && children.length > 0) return true;
    for (const child of children) reached.add(child);
  }
  return false;
}

/**
 * Refuses a chain that can find nothing, where it matters why its first task was skipped. The source passes that reason
 * on to the reader, and the compiled form passes on only the skip.
 */
export function checkOpenChain(pipeline: PipelineDraft, reader: PlannedTask, lookup: Lookup): void {
  const { skips, plan } = pipeline;
  if (!lookup.isOpen || plan.semantics.includes('empty-results')) return;
  const first = pipeline.named(lookup.mention.target.task);
  const hasBranch = first.skipsBranch || skips.rootsOver(first).length > 0;
  if (!hasBranch && !skips.mayCascade(first)) return;
  const isSkippedAnyway =
    readsResultInParamsOrGuards(reader) &&
    (mayContinue(reader) || skips.unsure(reader)[0]?.reference.text === lookup.mention.reference.text);
  if (isSkippedAnyway && !(hasBranch && mayEndCascade(pipeline, reader))) return;
  const reason = `if this chain finds nothing, what becomes of ${quote(reader.name)} depends on why ${quote(first.name)} was skipped`;
  refuse(lookup.place, reason, END_THE_CHAIN);
}

export class Joins {
  readonly #pipeline: PipelineDraft;
  readonly #copies: EscapedCopies;
  readonly #matrixRecords = new Map<string, ResultTarget>();

  constructor(pipeline: PipelineDraft, copies: EscapedCopies) {
    this.#copies = copies;
    this.#pipeline = pipeline;
  }

  /** How a step learns what became of a producer: in a finally task from its status, and elsewhere from a record. */
  producerRecords(isFinal: boolean): ProducerRecords {
    const pipeline = this.#pipeline;
    return {
      copyOf: (target, place) => this.#copies.of(target, place),
      skipped: (step, task, place) =>
        isFinal
          ? `[ ${step.status(`$(tasks.${task}.status)`, place)} = None ]`
          : `! ${step.isWritten(pipeline.ranPath(pipeline.named(task), [place]))}`,
      anyRunWrote: (target) => this.#matrixRecords.get(pathOf({ ...target, index: undefined })),
    };
  }

  /** Each run of a matrix that does not write a result gives its default instead, as long as some run wrote it. */
  fillMatrixRuns(task: PlannedTask, read: ReadonlySet<string>): void {
    const draft = this.#pipeline.task(task);
    const step = new ValueStep(this.#pipeline.plan, draft);
    const places = [];
    for (const declaration of task.definition?.results ?? []) {
      const { name } = declaration;
      const fallback = resultNamed(task, name)?.defaults.find(({ value }) => typeof value === 'string');
      if (fallback === undefined || !read.has(name)) continue;
      if (mayContinue(task) || declaration.value !== undefined) {
        const reason = `a run of ${quote(task.name)} cannot be made to give this default if it fails, or if a step owns the result`;
        refuse(fallback.place, reason, "write the default at the start of the Task's first step instead");
      }
      const note = { purpose: `records that this run wrote ${quote(name)}`, places: [fallback.place] };
      const record = draft.addResult(`plumbline-has-${name}`, note);
      const target = { kind: 'result', section: 'tasks', task: task.name, result: record, bracketed: false } as const;
      this.#matrixRecords.set(resultPath(task.name, name), target);
      const file = fileOf(declaration);
      step.line(`if [ -e "${file}" ]; then\n  printf yes >"$(results.${record}.path)"`);
      step.line(`else\n  ${step.fixed(fallback.value)} >"${file}"\nfi`);
      places.push(fallback.place);
    }
    if (places.length > 0)
      step.finish({ name: draft.stepName('defaults'), purpose: 'gives this run its defaults', places });
  }

  /** Returns the path of the result that takes the place of each lookup, by its key. */
  add(lookups: readonly Lookup[], isFinal: boolean): Map<string, string> {
    return new Map(batchesOf(lookups).flatMap(({ batch, places }) => this.#addOne(batch, places, isFinal)));
  }

  #addTask(
    group: readonly Lookup[],
    role: string,
    purpose: string,
    places: readonly Span[],
    isFinal: boolean,
  ): TaskDraft {
    const pipeline = this.#pipeline;
    const producers = [...new Set(group.flatMap(({ results }) => results.map(({ task }) => pipeline.named(task))))];
    const awaited = producers.filter(({ matrix }) => !isFinal || matrix !== undefined);
    const parents = awaited.map((producer) => pipeline.taskToWaitFor(producer, places));
    const [first] = producers;
    if (first === undefined) throw new RangeError('a lookup reads a result');
    const task = pipeline.addTask(first, role, purpose, places, isFinal);
    for (const parent of isFinal ? [] : parents) task.addToCall('runAfter', parent);
    return task;
  }

  /**
   * A guard that skips the join if its chain finds nothing and the chain's first task was skipped. A plain reader of
   * that task is skipped then too.
   */
  #addChainGuard(lookup: Lookup, places: readonly Span[]): { input: string; operator: string; values: string[] } {
    const purpose = 'finds out whether the chain is absent because of a skip';
    const task = this.#addTask([lookup], 'found', purpose, places, false);
    const result = task.addResult('skipped', { purpose, places });
    const file = `$(results.${result}.path)`;
    const step = new ValueStep(this.#pipeline.plan, task);
    const records = this.producerRecords(false);
    step.line(`printf no >"${file}"`);
    const skipped = records.skipped(step, lookup.mention.target.task, lookup.place);
    step.write(lookup, '/dev/null', records, `if ${skipped}; then printf yes >"${file}"; fi`);
    step.finish({ name: task.stepName('find'), purpose, places });
    return { input: referenceTo(resultPath(task.name, result)), operator: 'in', values: ['no'] };
  }

  #addOne(group: readonly Lookup[], places: readonly Span[], isFinal: boolean): [string, string][] {
    const { plan, skips } = this.#pipeline;
    const open = group.find(({ isOpen }) => isOpen);
    const first = open && this.#pipeline.named(open.mention.target.task);
    const isSkippable = !isFinal && skips.maySkip(first) && !plan.semantics.includes('empty-results');
    const guard = open !== undefined && isSkippable ? this.#addChainGuard(open, places) : undefined;
    const purpose = `finds the values for ${isFinal ? "the pipeline's results" : 'references with defaults'}`;
    const task = this.#addTask(group, isFinal ? 'results' : 'defaults', purpose, places, isFinal);
    if (guard !== undefined) task.addToCall('when', guard);
    const step = new ValueStep(plan, task);
    const paths = group.map((lookup): [string, string] => {
      const { target } = lookup.mention;
      const keys = lookup.type === 'object' ? this.#sureKeys(lookup) : [];
      const result = task.addResult(
        [target.result, target.key ?? []].flat().join('-'),
        { purpose, places },
        lookup.type,
        keys,
      );
      step.write(
        lookup,
        `$(results.${result}.path)`,
        this.producerRecords(isFinal),
        isFinal ? 'missing=yes' : undefined,
      );
      return [lookup.key, resultPath(task.name, result, isFinal ? 'finally' : 'tasks')];
    });
    if (isFinal && open !== undefined) {
      // Tekton leaves out the result of a task that failed, and fails the run for that of one that succeeded.
      const status = step.status(`$(tasks.${open.mention.target.task}.status)`, open.place);
      step.line(`[ "\${missing:-no}" = no ] || [ ${status} = Succeeded ]`);
      task.call.set('onError', 'continue', ['params', 'taskSpec']);
    }
    step.finish({ name: task.stepName('find'), purpose, places });
    return paths;
  }

  /** The keys that an object is sure to have, which are all that its declaration may demand. */
  #sureKeys({ results, sources, place }: Lookup): readonly string[] {
    const declared = results.map(({ task, result }) => resultNamed(this.#pipeline.named(task), result));
    const isSure = (key: string): boolean =>
      declared.every((result) => !result?.exemptKeys.includes(key) || Object.hasOwn(objectDefaults(result), key)) &&
      sources.every((source) => !('value' in source) || select(source.value, { key }) !== undefined);
    const keys = declared[0]?.keys.filter(isSure) ?? [];
    if (keys.length === 0)
      refuse(
        place,
        'any key of this object may be left out, and Tekton needs one that it always has',
        'read its keys one by one',
      );
    return keys;
  }
}
