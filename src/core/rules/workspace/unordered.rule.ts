import type { Plan, PlannedTask } from '../../engine/plan.ts';
import { labelOf, outermostOf, waitsFor } from '../../engine/task-calls.ts';
import type { FileFlow } from '../../steps/file-flow.ts';
import type { FileUse, Need } from '../../steps/workspace-use.ts';
import { quote } from '../../text/wording.ts';
import { mapField } from '../../yaml/nodes.ts';
import { analysesOfRuns, isReferringRun, witnessOf } from '../analyses.ts';
import { planWithoutRun } from '../other-files.ts';
import type { CheckContext, Problem, Rule } from '../rule.ts';
import { canCheckWiring } from '../wiring/checkable.ts';
import { flowsIn, labelOfUse, nameOfNeed } from './flows.ts';

/** A run that refers to a Pipeline adds nothing, unless it is what finds that Pipeline's Tasks. */
function isCheckedElsewhere(context: CheckContext, plan: Plan): boolean {
  const alone = isReferringRun(plan) ? planWithoutRun(context, plan.spec) : undefined;
  return alone?.tasks.every(({ definition }, at) => definition === plan.tasks[at]?.definition) === true;
}

function isNewForEachRun({ runResource }: Plan, volume: string): boolean {
  const binding = runResource?.spec.workspaces.find(({ name }) => name === volume);
  return mapField(binding?.node, 'volumeClaimTemplate') !== undefined;
}

/** A file that a later task writes may be left from an earlier run, as a cache is, unless the volume is new. */
function mayBeLeftOver(plan: Plan, need: Need, write: FileUse): boolean {
  return waitsFor(write.call, need.call) && write.action !== 'clones' && !isNewForEachRun(plan, need.workspace.volume);
}

function isEdit(flow: FileFlow, write: FileUse): boolean {
  return flow.uses.of(write.call).needs.some(({ site, path }) => site === write.site && path === write.path);
}

/** A check of a file that another task edits is mostly content with either version. */
function onlyChecks({ site: { scalar, pos, end } }: Need): boolean {
  return /^(?:yamllint|hadolint|shellcheck|e?grep|ls|wc|test|\[+) /.test(scalar.text.slice(pos, end));
}

function messageFor(flow: FileFlow, need: Need, write: FileUse): string {
  const [reader, writer] = [quote(labelOf(need.call)), quote(labelOf(write.call))];
  const [file, volume] = [nameOfNeed(flow, need), quote(need.workspace.volume)];
  if (waitsFor(write.call, need.call))
    return `${reader} runs before ${file} is in ${volume}: ${writer} puts it there only later`;
  return isEdit(flow, write)
    ? `${reader} can read ${file} in ${volume} before ${writer} has changed it: nothing makes it wait`
    : `${reader} can start before ${file} is in ${volume}: ${writer} puts it there, and nothing makes it wait`;
}

function helpFor(reader: PlannedTask, writer: PlannedTask, isBackwards: boolean): string {
  if (reader.isFinally)
    return 'finally tasks all start at once, so do both in one task, or move the writer out of "finally"';
  if (writer.isFinally) return `${quote(writer.name)} is a finally task, and so runs last`;
  return isBackwards
    ? 'turn the order of the two round'
    : `add ${quote(writer.name)} to the runAfter of ${quote(reader.name)}`;
}

export const rule: Rule = {
  id: 'workspace/unordered',
  level: 'warning',
  summary: 'A task needs a file that another task writes, and nothing makes it wait',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOfRuns(context)) {
      const { plan } = analysis;
      if (plan.tasks.length < 2 || isCheckedElsewhere(context, plan)) continue;
      const flow = flowsIn(context)(plan);
      const reported = new Set<string>();
      const readers = flow.possiblyEarlyReaders((volume) => isNewForEachRun(plan, volume));
      const needs = readers.flatMap((call) => flow.uses.of(call).needs);
      // Each pair of tasks is reported once, so a mere check must not come before a real use.
      for (const need of needs.toSorted((a, b) => Number(onlyChecks(a)) - Number(onlyChecks(b)))) {
        const write = flow.unawaitedWrite(need);
        if (write === undefined || mayBeLeftOver(plan, need, write)) continue;
        const [reader, writer] = [outermostOf(need.call).task, outermostOf(write.call).task];
        // Two tasks of one child pipeline are reported for that pipeline.
        if (reader === writer || reported.has(`${reader.name} ${writer.name}`)) continue;
        reported.add(`${reader.name} ${writer.name}`);
        const example = analysis.witness(`whether ${quote(reader.name)} and ${quote(writer.name)} both run`, (view) =>
          view.and(view.verdict(reader, 'runs'), view.verdict(writer, 'runs')),
        );
        if (example === undefined || !canCheckWiring(context, plan.owner)) continue;
        yield {
          message: messageFor(flow, need, write),
          place: need.workspace.route[0]?.place ?? reader.place,
          label: 'a shared workspace does not order tasks',
          related: [labelOfUse(need), labelOfUse(write)],
          help: helpFor(reader, writer, waitsFor(write.call, need.call)),
          pipeline: plan.name,
          task: reader.name,
          witness: witnessOf(example),
          atMost: isEdit(flow, write) && onlyChecks(need) ? 'info' : undefined,
        };
      }
    }
  },
};
