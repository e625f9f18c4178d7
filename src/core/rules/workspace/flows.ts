/** What the `workspace/` rules share. */
import type { Plan } from '../../engine/plan.ts';
import { labelOf } from '../../engine/task-calls.ts';
import { FileFlow } from '../../steps/file-flow.ts';
import { placeOfSite } from '../../steps/seen-command.ts';
import type { FileUse } from '../../steps/workspace-use.ts';
import { memoize } from '../../text/memoize.ts';
import { quote } from '../../text/wording.ts';
import type { CheckContext, Label } from '../rule.ts';

export const flowsIn = memoize(({ catalog }: CheckContext) => memoize((plan: Plan) => new FileFlow(plan, catalog)));

export function nameOfNeed(flow: FileFlow, need: FileUse): string {
  const path = flow.uses.describe(need);
  return path === '*' ? 'the code' : quote(path);
}

export function labelOfUse({ call, action, site }: FileUse): Label {
  const verb = {
    needs: 'needs it',
    clones: 'clones the repository',
    fills: 'unpacks or copies it',
    writes: 'writes it',
    makes: 'makes it',
  }[action];
  return { place: placeOfSite(site), label: `${quote(labelOf(call))} ${verb} here` };
}
