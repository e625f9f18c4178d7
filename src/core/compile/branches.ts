/**
 * Compiles `skipBranch`: the tasks below a false guard are skipped, whatever their own guards say. The task with that
 * guard is the "root" of the branch.
 */
import { guardTemplates, type Mention, type PlannedGuard, type PlannedTask } from '../engine/plan.ts';
import { quote } from '../text/wording.ts';
import { objectKeysOf, pathOf, referenceKey, referenceTo, resultPath, typeRead } from './lookup.ts';
import type { PipelineDraft } from './pipeline-draft.ts';
import { refuse } from './refusal.ts';
import { holdsOnUnreplacedText, readsResults } from './skips.ts';
import type { TaskDraft } from './task-draft.ts';
import { Draft } from './yaml/draft.ts';

/** Far more than fit in one object of a cluster. */
const MOST_COPIES = 20_000;

function guardKey(guard: PlannedGuard): string {
  return JSON.stringify([guard.kind, guardTemplates(guard).map(({ text }) => text)]);
}

/** The guards that a task takes over from the roots of its branches, each with its root. */
export function copiedGuards({ skips }: PipelineDraft, task: PlannedTask): [PlannedGuard, PlannedTask][] {
  const seen = new Set(task.guards.map(guardKey));
  return skips.rootsOver(task).flatMap((root) => {
    const copiesAll = skips.canCopy(root, task);
    return root.guards.flatMap((guard): [PlannedGuard, PlannedTask][] => {
      if ((readsResults(guard) && !copiesAll) || seen.has(guardKey(guard))) return [];
      seen.add(guardKey(guard));
      return [[guard, root]];
    });
  });
}

/**
 * Passes these references to an added task, so that it has the same parents as their reader, and lacks the same
 * results.
 */
function readAll({ plan }: PipelineDraft, task: TaskDraft, mentions: readonly Mention[]): void {
  for (const { reference, target, template } of mentions) {
    const type = typeRead(plan, target);
    const text = reference.fallbacks.length > 0 ? reference.text : referenceTo(pathOf(target), type);
    task.pass(text, template.node, type, objectKeysOf(plan, target));
  }
}

/**
 * Adds a "gate" for a branch to wait for, and returns the name of its last task. That task is skipped, and its children
 * with it, exactly when the root's guards on results are false. One added task has those guards, and the next reads its
 * result. Guards that hold on the text of absent results need two more tasks: one finds out whether the results exist,
 * and one ends the cascade if they do not.
 */
function addGate(pipeline: PipelineDraft, root: PlannedTask, rewrite: (task: Draft) => void): string {
  const guards = root.guards.filter(readsResults);
  const places = guards.map(({ place }) => place);
  const unsure = pipeline.skips.unsure(root);
  const onText = guards.map(holdsOnUnreplacedText);
  const holdsWhenAbsent = unsure.length > 0 && !onText.includes(false);
  if (holdsWhenAbsent && onText.includes(undefined)) {
    const reason = `the branch of ${quote(root.name)} hangs on a CEL guard that reads params, and results that can be absent`;
    refuse(
      places[onText.indexOf(undefined)] ?? root.place,
      reason,
      'test the params and the results in separate guards',
    );
  }
  const name = quote(root.name);
  const add = (role: string, purpose: string): [TaskDraft, string] => {
    const task = pipeline.addTask(root, role, purpose, places);
    return [task, referenceTo(resultPath(task.name, task.addRanRecord(places)))];
  };
  const [inputsTask, resultsExist] = holdsWhenAbsent
    ? add('inputs', `runs if the results that ${name} reads exist`)
    : [];
  const [guardTask, guardsHold] = add('guard', `runs if the guards of ${name} hold`);
  const [guardReader] = add(holdsWhenAbsent ? 'held' : 'branch', `takes the branch of ${name} along if they do not`);
  for (const { source } of guards) guardTask.addToCall('when', Draft.of(source.node));
  readAll(pipeline, inputsTask ?? guardTask, unsure);
  rewrite(guardTask.call);
  guardReader.pass(guardsHold, root.place);
  if (inputsTask === undefined || resultsExist === undefined) return guardReader.name;
  // With this, a missing result skips the task where it would otherwise fail the run.
  inputsTask.call.set('onError', 'continue', ['params']);
  rewrite(inputsTask.call);
  guardTask.pass(resultsExist, root.place);
  const [last] = add('branch', `spares the branch if ${name} only lacks a result`);
  last.addToCall('runAfter', guardReader.name);
  last.addToCall('when', { input: resultsExist, operator: 'in', values: ['yes'] });
  return last.name;
}

/** Roots with the same guards on the same results share a gate. */
function gateKey({ skips }: PipelineDraft, root: PlannedTask): string {
  const reads = new Set(skips.unsure(root).map(({ reference }) => referenceKey(reference)));
  return JSON.stringify([root.guards.filter(readsResults).map(guardKey), [...reads].sort()]);
}

/** Copies guards where that is exact, and adds a gate elsewhere. `rewrite` gives references their final form. */
export function compileBranches(pipeline: PipelineDraft, rewrite: (task: Draft) => void): void {
  const gates = new Map<string, string>();
  let copies = 0;
  for (const task of pipeline.plan.tasks) {
    const draft = pipeline.task(task);
    for (const [guard, root] of copiedGuards(pipeline, task)) {
      if (++copies > MOST_COPIES)
        refuse(
          root.place,
          `the branches need more than ${MOST_COPIES} copies of guards`,
          'give inner guards whenSkipped: runBranch',
        );
      const copy = draft.commented(Draft.of(guard.source.node), `in the branch of ${quote(root.name)}`, [guard.place]);
      draft.addToCall('when', copy);
    }
    for (const root of pipeline.skips.rootsOver(task)) {
      if (pipeline.skips.canCopy(root, task)) continue;
      const key = gateKey(pipeline, root);
      const gate = gates.get(key) ?? addGate(pipeline, root, rewrite);
      gates.set(key, gate);
      draft.waitFor(gate, `in the branch of ${quote(root.name)}`, [root.source.whenSkipped ?? root.place]);
    }
  }
}
