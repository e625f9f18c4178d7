import { textField } from '../../source/nodes.ts';
import { quote } from '../../source/wording.ts';
import type { Report, Rule } from '../rule.ts';
import { workspacesOf } from './arguments.ts';
import { type Call, callsIn } from './calls.ts';
import { failure, within } from './consequences.ts';
import { unmatched } from './names.ts';
import { boundByCaller } from './pipeline-workspaces.ts';
import { namesReadIn } from './usage.ts';

function* optionalForRequired(call: Call): Iterable<Report> {
  const { setting, caller, callee } = call;
  const { plan, task } = setting;
  for (const { name, workspace, node } of task?.source.workspaces ?? []) {
    const given = plan?.spec.workspaces.find((each) => each.name === workspace.text);
    if (given?.optional !== true) continue;
    const declared = workspacesOf(call).find((each) => each.name === name);
    if (declared?.optional !== false) continue;
    const cause = {
      message: `${caller} gives the optional workspace ${quote(given.name)} to ${callee}, which requires it`,
      place: workspace,
      related: [
        { place: given.nameNode, label: 'is optional' },
        { place: declared.nameNode, label: 'is not optional' },
      ],
      help: 'make both optional, or neither',
    };
    // Tekton refuses the pair outright only where `workspace` is spelt out, and then no guard helps.
    if (call.kind === 'task' && textField(node, 'workspace')) {
      yield failure(setting, 'start', cause);
      continue;
    }
    if (task?.source.when.some((guard) => namesReadIn(guard.node).workspaces.has(given.name))) continue;
    const bound = boundByCaller(setting);
    if (bound === undefined)
      yield within(setting, { ...cause, message: `a run without it fails: ${cause.message}`, atMost: 'warning' });
    else if (unmatched([given], bound).length > 0) yield failure(setting, 'launch', cause);
  }
}

export const rule: Rule = {
  id: 'wiring/optional-workspace',
  level: 'error',
  summary: 'An optional workspace is given to a Task that requires it',
  *check(context): Iterable<Report> {
    for (const call of callsIn(context))
      if (call.kind === 'task' || call.kind === 'child') yield* optionalForRequired(call);
  },
};
