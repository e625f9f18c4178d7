import { unmatchedTaskRunSpecs } from '../../engine/call-checks.ts';
import { taskNamed } from '../../engine/plan.ts';
import type { PipelineRun, TaskSpec } from '../../tekton/model.ts';
import { readNamed } from '../../tekton/read-parts.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { type MapNode, mapsField } from '../../yaml/nodes.ts';
import type { Problem, Rule } from '../rule.ts';
import type { CallSite, PipelineSite } from './call-sites.ts';
import { callsIn } from './calls.ts';
import { failureProblem } from './consequences.ts';
import { namesOf, unlessTemplated, unmatched } from './names.ts';

const OVERRIDES = [
  ['stepSpecs', 'steps'],
  ['stepOverrides', 'steps'],
  ['sidecarSpecs', 'sidecars'],
  ['sidecarOverrides', 'sidecars'],
] as const;

function* unmatchedContainers(site: CallSite, holder: MapNode, spec: TaskSpec): Iterable<Problem> {
  for (const [key, part] of OVERRIDES) {
    const overrides = mapsField(holder, key).map((node) => readNamed(node));
    for (const { name, nameNode } of unmatched(overrides, spec[part])) {
      yield failureProblem(site, 'launch', {
        message: `${quote(key)} names ${quote(name)}, which is not one of the Task's ${part}`,
        place: nameNode,
        help: suggestion(name, namesOf(spec[part]).filter(Boolean)),
      });
    }
  }
}

function* unmatchedInRun(site: PipelineSite, { taskRunSpecs }: PipelineRun['spec']): Iterable<Problem> {
  const { plan } = site;
  for (const { name, nameNode } of unlessTemplated(unmatchedTaskRunSpecs(plan), plan.tasks)) {
    yield failureProblem(site, 'start', {
      message: `"taskRunSpecs" names ${quote(name)}, which is not one of the pipeline's tasks`,
      place: nameNode,
      help: suggestion(name, namesOf(plan.tasks)),
    });
  }
  for (const { name, node } of taskRunSpecs) {
    const task = taskNamed(plan, name);
    if (task?.definition !== undefined) yield* unmatchedContainers({ ...site, task }, node, task.definition);
  }
}

export const rule: Rule = {
  id: 'wiring/unmatched-override',
  level: 'error',
  summary: 'A run overrides the settings of a task, step or sidecar that does not exist',
  *check(context): Iterable<Problem> {
    for (const { kind, site, spec } of callsIn(context)) {
      const { resource, plan } = site;
      if (kind === 'task-run' && 'steps' in spec) yield* unmatchedContainers(site, resource.spec.node, spec);
      if (kind === 'pipeline-run' && plan && resource.kind === 'PipelineRun')
        yield* unmatchedInRun({ resource, plan }, resource.spec);
    }
  },
};
