import { isOptionalForRequired } from '../../engine/call-checks.ts';
import { BINDS_WORKSPACE } from '../../tekton/reference-fields.ts';
import { placeOf } from '../../tekton/template.ts';
import type { Span } from '../../text/span.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { workspacesOf } from './arguments.ts';
import { type Call, callsIn } from './calls.ts';
import { failureProblem, problemAt } from './consequences.ts';
import { fieldsIn } from './fields.ts';
import { namesReadIn } from './names-read.ts';
import { namesOf, unmatched } from './names.ts';
import { boundByCaller } from './pipeline-workspaces.ts';

interface Binding {
  /** The callee's name for the workspace. `workspace` is the pipeline's name for it. */
  readonly name: string;
  readonly workspace: string;
  readonly place: Span;
  /** Tekton refuses it before any task starts, so no guard helps. */
  readonly isRefusedAtStart: boolean;
}

/** The bindings that are written, and those that Tekton adds for the workspaces that embedded steps mention. */
function bindingsOf({ kind, site, spec, propagates }: Call): Binding[] {
  const { plan, task } = site;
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
  const fields = kind === 'task' && propagates ? fieldsIn(spec.node) : [];
  for (const { template } of fields.filter(({ path }) => BINDS_WORKSPACE.test(path))) {
    for (const reference of template.references) {
      const { target } = reference;
      // `bound` makes no binding, because the pipeline replaces it before Tekton looks.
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
  const { kind, site, caller, callee } = call;
  const optional = site.plan?.spec.workspaces.filter((each) => each.optional) ?? [];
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
      yield failureProblem(site, 'start', cause);
      continue;
    }
    if (site.task?.source.when.some((guard) => namesReadIn(guard.node).workspaces.has(workspace))) continue;
    const bound = boundByCaller(site);
    if (bound === undefined)
      yield problemAt(site, { ...cause, message: `a run without it fails: ${cause.message}`, atMost: 'warning' });
    else if (unmatched([given], bound).length > 0) yield failureProblem(site, 'launch', cause);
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
