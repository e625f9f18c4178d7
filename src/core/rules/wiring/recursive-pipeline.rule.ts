import type { Pipeline } from '../../tekton/model.ts';
import { allTasks, pipelineSpecsIn } from '../../tekton/walk.ts';
import { memoize } from '../../text/memoize.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { taskSites } from './call-sites.ts';
import { failureProblem } from './consequences.ts';

export const rule: Rule = {
  id: 'wiring/recursive-pipeline',
  level: 'error',
  summary: 'A Pipeline calls itself, directly or through others',
  *check(context): Iterable<Problem> {
    const { catalog } = context;
    const calleesOf = memoize((pipeline: Pipeline): Pipeline[] =>
      pipelineSpecsIn(pipeline)
        .flatMap(allTasks)
        .flatMap(({ pipelineRef }) => (pipelineRef && catalog.find('Pipeline', pipelineRef, pipeline).found) ?? []),
    );
    const reachedFrom = memoize((first: Pipeline): ReadonlySet<Pipeline> => {
      const reached = new Set([first]);
      for (const pipeline of reached) for (const callee of calleesOf(pipeline)) reached.add(callee);
      return reached;
    });
    for (const site of taskSites(context)) {
      const { resource, task } = site;
      const { pipelineRef } = task.source;
      if (resource.kind !== 'Pipeline' || pipelineRef === undefined) continue;
      const callee = catalog.find('Pipeline', pipelineRef, resource).found;
      if (callee === undefined || !reachedFrom(callee).has(resource)) continue;
      const cause = {
        message:
          callee === resource
            ? 'it calls its own Pipeline'
            : `it calls ${quote(callee.name)}, which leads back to ${quote(resource.name)}`,
        place: pipelineRef.name ?? pipelineRef.node,
        help: 'Tekton refuses to start a Pipeline from inside itself, so a guard cannot make recursion work',
      };
      // Recursion through other Pipelines is only a warning: one of them may have a guard that is never true.
      yield { ...failureProblem(site, 'launch', cause), ...(callee !== resource && { atMost: 'warning' }) };
    }
  },
};
