import { type ResolverFault, resolverFaultsOf } from '../../resolve/resolver-params.ts';
import type { ResourceRef } from '../../tekton/model.ts';
import { textOf } from '../../text/span.ts';
import type { TextEdit } from '../../text/text-edits.ts';
import type { CheckContext, Problem, Rule } from '../rule.ts';
import { bodySites, type CallSite, stepsOf, taskSites } from './call-sites.ts';
import { canCheckWiring } from './checkable.ts';
import { type CheckTime, failureProblem, problemAt } from './consequences.ts';

/** A pipeline's Tasks are all resolved before any starts, and a step's StepAction only when its task does. */
function* referencesIn(context: CheckContext): Iterable<[CallSite, ResourceRef | undefined, CheckTime]> {
  for (const resource of context.resources) {
    if (resource.kind !== 'PipelineRun' && resource.kind !== 'TaskRun') continue;
    const ref = resource.kind === 'TaskRun' ? resource.spec.taskRef : resource.spec.pipelineRef;
    if (ref?.resolver !== undefined && canCheckWiring(context, resource)) yield [{ resource }, ref, 'start'];
  }
  for (const site of taskSites(context))
    yield [site, site.task.source.taskRef ?? site.task.source.pipelineRef, 'start'];
  for (const site of bodySites(context)) for (const { ref } of stepsOf(site)) yield [site, ref, 'launch'];
}

/** Only for the same letters in another case or with other marks between them. Any other name is a guess. */
function renaming({ misspelt }: ResolverFault): TextEdit[] | undefined {
  if (misspelt === undefined) return undefined;
  const { nameNode, name } = misspelt.param;
  const isSame = name.toLowerCase().replace(/[-_]/g, '') === misspelt.meant.toLowerCase().replaceAll('-', '');
  const { file, start, end, anchored } = nameNode;
  return isSame && !anchored ? [{ file, start, end, text: textOf(nameNode).replace(name, misspelt.meant) }] : undefined;
}

export const rule: Rule = {
  id: 'wiring/resolver-param',
  level: 'error',
  summary: 'A reference lacks or misspells a param that its resolver takes',
  *check(context): Iterable<Problem> {
    for (const [site, ref, checkedAt] of referencesIn(context)) {
      for (const fault of ref?.resolver === undefined ? [] : resolverFaultsOf(ref)) {
        const { message, place, help, refusedBy, misspelt } = fault;
        const problem = { message, place, help, fix: renaming(fault) };
        // A file that relies on its cluster's settings is probably right, unless it tried to give the param.
        yield refusedBy === 'all'
          ? failureProblem(site, checkedAt, problem)
          : problemAt(site, { ...problem, atMost: misspelt || fault.isUnlikelySetting ? 'warning' : 'info' });
      }
    }
  },
};
