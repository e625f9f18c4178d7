import { allowsOneClaim, bindingsFor, twoClaimsAmong } from '../../engine/refusals.ts';
import { chainOf, labelOf, outermostOf, taskCallsOf, workspacesOf } from '../../engine/task-calls.ts';
import type { Named } from '../../tekton/model.ts';
import { quote } from '../../text/wording.ts';
import { unlessSettingChanged } from '../other-files.ts';
import type { CheckContext, Label, Problem, Rule } from '../rule.ts';
import { canCheckWiring } from '../wiring/checkable.ts';
import { whyFailureMayNotMatter } from '../wiring/consequences.ts';

function problemOf(
  subject: string,
  [first, second]: [Named, Named],
  isKnown: boolean,
  more: readonly Label[],
): Problem {
  return {
    message: `${subject}${isKnown ? '' : ' on a stock cluster'}: it gets two claims, ${quote(first.name)} and ${quote(second.name)}, and the affinity assistant allows one`,
    place: second.nameNode,
    label: 'a second claim',
    related: [{ place: first.nameNode, label: 'the first' }, ...more],
    help: `bind both to one claim, each with its own subPath${isKnown ? '' : '; if the cluster sets "coschedule" otherwise, say so under "featureFlags" in plumbline.yaml'}`,
    atMost: isKnown ? undefined : 'warning',
  };
}

function* problemsIn(context: CheckContext, isKnown: boolean): Iterable<Problem> {
  for (const resource of context.resources) {
    const claims = resource.kind === 'TaskRun' ? twoClaimsAmong(resource.spec.workspaces) : undefined;
    if (claims && canCheckWiring(context, resource)) yield problemOf('the run fails at once', claims, isKnown, []);
  }
  for (const plan of context.plans) {
    const run = plan.runResource;
    if (run === undefined || !twoClaimsAmong(run.spec.workspaces) || !canCheckWiring(context, run)) continue;
    const reported = new Set<string>();
    for (const call of taskCallsOf(plan).filter(({ task }) => task.kind === 'task')) {
      const claims = twoClaimsAmong(bindingsFor(plan, call));
      const pair = claims?.map(({ name }) => name).join() ?? '';
      if (claims === undefined || reported.has(pair)) continue;
      reported.add(pair);
      const given = workspacesOf(call).find(({ volume }) => volume === claims[1].name)?.place ?? call.task.place;
      const excuse = chainOf(call)
        .map((each) => whyFailureMayNotMatter({ resource: run, plan: each.plan, task: each.task }))
        .find(Boolean);
      const more = [{ place: given, label: 'the task gets both' }, ...(excuse ? [excuse] : [])];
      const problem = problemOf(`${quote(labelOf(call))} fails whenever it runs`, claims, isKnown, more);
      yield {
        ...problem,
        pipeline: plan.name,
        task: outermostOf(call).task.name,
        ...(excuse && { atMost: 'warning' }),
      };
    }
  }
}

export const rule: Rule = {
  id: 'workspace/two-claims',
  level: 'error',
  summary: 'One task gets two PersistentVolumeClaims, which the default affinity assistant refuses',
  *check(context): Iterable<Problem> {
    const isRefused = allowsOneClaim(context.featureFlags, context.tekton);
    if (isRefused === false) return;
    for (const problem of problemsIn(context, isRefused === true))
      yield isRefused ? problem : unlessSettingChanged(context, 'coschedule', problem);
  },
};
