import { isOptionalForRequired } from '../../engine/call-checks.ts';
import { BINDS_WORKSPACE } from '../../tekton/mention-fields.ts';
import { placeOf } from '../../tekton/template.ts';
import type { Span } from '../../text/span.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { workspacesOf } from './arguments.ts';
import { type Call, callsIn } from './calls.ts';
import { failure, within } from './consequences.ts';
import { namesOf, unmatched } from './names.ts';
import { boundByCaller } from './pipeline-workspaces.ts';
import { sitesIn } from './sites.ts';
import { namesReadIn } from './usage.ts';

interface Binding {
  /** The callee's name for it, and the pipeline's. */
  readonly name: string;
  readonly workspace: string;
  readonly place: Span;
  /** Tekton refuses it before any task starts, so no guard helps. */
  readonly isRefusedAtStart: boolean;
}

/** Those that are written, and those that Tekton adds for the workspaces that embedded steps mention. */
function bindingsOf({ kind, setting, spec, propagates }: Call): Binding[] {
  const { plan, task } = setting;
  if (plan === undefined || task === undefined) return [];
  const bindings = task.source.workspaces.map((binding): Binding => {
    const { name, workspace } = binding;
    return {
      name,
      workspace: workspace.text,
      place: workspace,
      isRefusedAtStart: isOptionalForRequired(plan, task, binding),
    };
  });
  const sites = kind === 'task' && propagates ? sitesIn(spec.node) : [];
  for (const { template } of sites.filter(({ field }) => BINDS_WORKSPACE.test(field))) {
    for (const reference of template.references) {
      const { target } = reference;
      // The pipeline has replaced `bound` by then.
      if (target.kind !== 'workspace' || target.field === 'bound' || namesOf(bindings).includes(target.name)) continue;
      bindings.push({
        name: target.name,
        workspace: target.name,
        place: placeOf(template, reference),
        isRefusedAtStart: false,
      });
    }
  }
  return bindings;
}

function* optionalForRequired(call: Call): Iterable<Problem> {
  const { kind, setting, caller, callee } = call;
  const optional = setting.plan?.spec.workspaces.filter((each) => each.optional) ?? [];
  for (const { name, workspace, place, isRefusedAtStart } of optional.length === 0 ? [] : bindingsOf(call)) {
    const given = optional.find((each) => each.name === workspace);
    const declared = workspacesOf(call).find((each) => each.name === name);
    const isRequired = declared ? !declared.optional : kind === 'task' && call.propagates;
    if (given === undefined || !isRequired) continue;
    const cause = {
      message: `${caller} gives the optional workspace ${quote(workspace)} to ${callee}, which requires it`,
      place,
      related: [
        { place: given.nameNode, label: 'is optional' },
        ...(declared ? [{ place: declared.nameNode, label: 'is not optional' }] : []),
      ],
      help: declared ? 'make both optional, or neither' : `declare ${quote(name)} in the Task, with "optional: true"`,
    };
    if (isRefusedAtStart) {
      yield failure(setting, 'start', cause);
      continue;
    }
    if (setting.task?.source.when.some((guard) => namesReadIn(guard.node).workspaces.has(workspace))) continue;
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
  *check(context): Iterable<Problem> {
    for (const call of callsIn(context))
      if (call.kind === 'task' || call.kind === 'child') yield* optionalForRequired(call);
  },
};
