import { labelOf, outermostOf, waitsFor } from '../../engine/task-calls.ts';
import type { FileFlow } from '../../steps/file-flow.ts';
import { type FileUse, isMeantFor, type Need } from '../../steps/workspace-use.ts';
import { quote } from '../../text/wording.ts';
import { entryOf } from '../../yaml/nodes.ts';
import type { Problem, Rule } from '../rule.ts';
import { canCheckWiring } from '../wiring/checkable.ts';
import { flowsIn, labelOfUse, nameOfNeed } from './flows.ts';

/** A need that only another task can have been meant to meet, with that task's write if it is seen. */
function lostFile(flow: FileFlow, volume: string): { need: Need; write?: FileUse } | undefined {
  const users = flow.users.get(volume) ?? [];
  const needs = users
    .flatMap((call) => flow.uses.of(call).needs)
    .filter(({ workspace }) => workspace.volume === volume);
  for (const need of needs) {
    const write = [...flow.earlierWrites(need), flow.unawaitedWrite(need)].find(
      (each) => each !== undefined && isMeantFor(each, need),
    );
    if (write !== undefined) return { need, write };
  }
  const need = needs.find(
    (each) =>
      each.ownOrigin === 'no' &&
      flow.peersOf(each).some((peer) => waitsFor(each.call, peer) && flow.uses.of(peer).hasUnseenWrites),
  );
  return need && { need };
}

export const rule: Rule = {
  id: 'workspace/not-shared',
  level: 'warning',
  summary: 'Files are to pass between tasks through an emptyDir, which each task gets afresh',
  *check(context): Iterable<Problem> {
    for (const plan of context.plans) {
      for (const { name, node } of plan.runResource?.spec.workspaces ?? []) {
        const place = entryOf(node, 'emptyDir')?.key;
        const flow = place && flowsIn(context)(plan);
        const lost = flow && (flow.users.get(name)?.length ?? 0) > 1 ? lostFile(flow, name) : undefined;
        if (place === undefined || flow === undefined || lost === undefined) continue;
        if (!canCheckWiring(context, plan.runResource ?? plan.owner)) continue;
        const { need, write } = lost;
        const origin = write ? `, which ${quote(labelOf(write.call))} puts there` : '';
        yield {
          message: `${quote(labelOf(need.call))} does not find ${nameOfNeed(flow, need)} in ${quote(name)}${origin}: each task gets an emptyDir of its own`,
          place,
          label: 'empty again for each task',
          related: [...(write ? [labelOfUse(write)] : []), labelOfUse(need)],
          help: 'bind it to a volumeClaimTemplate or a persistentVolumeClaim',
          pipeline: plan.name,
          task: outermostOf(need.call).task.name,
        };
      }
    }
  },
};
