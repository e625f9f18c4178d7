import type { PipelineSpec } from '../../tekton/model.ts';
import { allTasks } from '../../tekton/walk.ts';
import { closest, suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { refusesExtraWorkspaces, workspaceMismatch } from './arguments.ts';
import { type Call, callsIn } from './calls.ts';
import { failureProblem, problemAt } from './consequences.ts';
import { namesReadIn } from './names-read.ts';
import { namesOf } from './names.ts';

function isUsed(spec: Call['spec'], name: string): boolean {
  const bindsToTask = (pipeline: PipelineSpec): boolean =>
    allTasks(pipeline).some(({ workspaces }) => workspaces.some(({ workspace }) => workspace.text === name));
  return namesReadIn(spec.node).workspaces.has(name) || ('tasks' in spec && bindsToTask(spec));
}

function* extraIn(call: Call): Iterable<Problem> {
  const { site, caller, callee, spec, definition } = call;
  const { extra, omitted } = workspaceMismatch(call);

  for (const { name, nameNode } of extra) {
    const cause = {
      message: `${caller} binds the workspace ${quote(name)}, which ${callee} does not declare`,
      place: nameNode,
      related: definition && [{ place: definition.nameNode, label: 'defined here' }],
      help: suggestion(name, namesOf(omitted)) ?? 'remove the binding, or declare the workspace',
    };
    const meant = closest(name, namesOf(omitted));
    if (refusesExtraWorkspaces(call)) yield failureProblem(site, 'launch', cause);
    else if (meant !== undefined && !isUsed(spec, name))
      yield problemAt(site, {
        ...cause,
        message: `${quote(meant)} stays unbound: ${cause.message}`,
        atMost: 'warning',
      });
  }
}

export const rule: Rule = {
  id: 'wiring/extra-workspace',
  level: 'error',
  summary: 'A workspace is bound that the Task does not declare',
  *check(context): Iterable<Problem> {
    for (const call of callsIn(context)) yield* extraIn(call);
  },
};
