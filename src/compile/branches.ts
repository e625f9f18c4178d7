/** `skipBranch`: the tasks below a false guard are skipped, whatever their own guards say. */
import { guardTemplates, type Mention, type PlannedGuard, type PlannedTask } from '../engine/plan.ts';
import { quote } from '../source/wording.ts';
import { keysOf, pathOf, picksPart, referenceTo, resultPath, typeRead } from './lookup.ts';
import type { PipelineDraft } from './pipeline-draft.ts';
import { refuse } from './refusal.ts';
import { holdsOnText, readsResults } from './skips.ts';
import type { TaskDraft } from './task-draft.ts';
import { Draft } from './yaml/draft.ts';

/** Far more than fit in one object of a cluster. */
const MOST_COPIES = 20_000;

function identity(guard: PlannedGuard): string {
  return JSON.stringify([guard.kind, guardTemplates(guard).map(({ text }) => text)]);
}

/** The guards that a task takes over from the roots of its branches, each with its root. */
export function copiedGuards({ skips }: PipelineDraft, task: PlannedTask): [PlannedGuard, PlannedTask][] {
  const seen = new Set(task.guards.map(identity));
  return skips.rootsOver(task).flatMap((root) => {
    const copiesAll = skips.canCopy(root, task);
    return root.guards.flatMap((guard): [PlannedGuard, PlannedTask][] => {
      if ((readsResults(guard) && !copiesAll) || seen.has(identity(guard))) return [];
      seen.add(identity(guard));
      return [[guard, root]];
    });
  });
}

/** Makes a task's results absent together with these, and gives it the same parents. */
function readAll({ plan }: PipelineDraft, task: TaskDraft, mentions: readonly Mention[]): void {
  for (const { reference, target, template } of mentions) {
    const type = typeRead(plan, target);
    const text = reference.fallbacks.length > 0 ? reference.text : referenceTo(pathOf(target), type);
    task.pass(text, template.node, type, keysOf(plan, target));
  }
}

/**
 * A guard that is false just if one of the task's results is absent. It compares two spellings of one reference,
 * which are equal once replaced and differ as text.
 */
function presenceGuard(pipeline: PipelineDraft, root: PlannedTask, unsure: readonly Mention[]): Draft {
  const candidates = [...unsure, ...root.mentions].filter(({ target }) => typeRead(pipeline.plan, target) === 'string');
  const mention = candidates.find(({ target }) => !picksPart(target)) ?? candidates[0];
  if (mention === undefined) {
    const reason = `the branch of ${quote(root.name)} hangs on a guard that holds when an array result is absent`;
    refuse(root.place, reason, 'give the result a default, as in $(tasks.a.results.list || [])');
  }
  const { reference, target } = mention;
  const text = reference.fallbacks.length > 0 ? reference.text : referenceTo(pathOf(target));
  return Draft.from({ input: text, operator: 'in', values: [text] });
}

/** Spells the right side of a presence guard with brackets. Call it once the references have their final form. */
function respell(guard: Draft): void {
  for (const value of guard.list('values'))
    value.text = value.text.replace(/\.results\.([\w-]+)(?:\.([\w-]+))?/, (_, result: string, key?: string) => {
      return `.results['${result}']${key === undefined ? '' : `[${key}]`}`;
    });
}

/**
 * Adds tasks of which the last is skipped, so as to take its children along, just if the root's guards on results are
 * false. The first has those guards, and the second reads its result. If the guards hold on the text of absent results,
 * a third ends the cascade in that case.
 */
function addGate(pipeline: PipelineDraft, root: PlannedTask, rewrite: (task: Draft) => void): string {
  const guards = root.guards.filter(readsResults);
  const places = guards.map(({ place }) => place);
  const unsure = pipeline.skips.unsure(root);
  const onText = guards.map(holdsOnText);
  const holdsWhenAbsent = unsure.length > 0 && !onText.includes(false);
  if (holdsWhenAbsent && onText.includes(undefined)) {
    const reason = `the branch of ${quote(root.name)} hangs on a CEL guard that reads params, and results that can be absent`;
    refuse(
      places[onText.indexOf(undefined)] ?? root.place,
      reason,
      'test the params and the results in separate guards',
    );
  }
  const addReader = (role: string, purpose: string, copied: readonly PlannedGuard[]): TaskDraft => {
    const task = pipeline.addTask(root, role, purpose, places);
    const presence = holdsWhenAbsent ? [presenceGuard(pipeline, root, unsure)] : [];
    for (const guard of [...copied.map(({ source }) => Draft.of(source.node)), ...presence])
      task.addToCall('when', guard);
    readAll(pipeline, task, unsure);
    rewrite(task.call);
    for (const guard of presence) respell(guard);
    return task;
  };
  const name = quote(root.name);
  const twin = addReader('guard', `runs if the guards of ${name} hold`, guards);
  const ran = referenceTo(resultPath(twin.name, twin.addRanRecord(places)));
  const follower = pipeline.addTask(
    root,
    holdsWhenAbsent ? 'held' : 'branch',
    `takes the branch of ${name} along if they do not`,
    places,
  );
  follower.pass(ran, root.place);
  follower.addRanRecord(places);
  if (!holdsWhenAbsent) return follower.name;
  const last = addReader('branch', `spares the branch if ${name} only lacks a result`, []);
  last.addToCall('runAfter', follower.name);
  last.addRanRecord(places);
  return last.name;
}

/** Copies guards where that is exact, and adds a gate elsewhere. `rewrite` gives references their final form. */
export function compileBranches(pipeline: PipelineDraft, rewrite: (task: Draft) => void): void {
  const gates = new Map<PlannedTask, string>();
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
      const copy = draft.noted(Draft.of(guard.source.node), `in the branch of ${quote(root.name)}`, [guard.place]);
      draft.addToCall('when', copy);
    }
    for (const root of pipeline.skips.rootsOver(task)) {
      if (pipeline.skips.canCopy(root, task)) continue;
      const gate = gates.get(root) ?? addGate(pipeline, root, rewrite);
      gates.set(root, gate);
      draft.waitFor(gate, `in the branch of ${quote(root.name)}`, [root.source.whenSkipped ?? root.place]);
    }
  }
}
