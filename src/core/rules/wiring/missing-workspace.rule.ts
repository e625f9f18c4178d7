import type { Named } from '../../tekton/model.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote, quotedList } from '../../text/wording.ts';
import type { Json } from '../../yaml/nodes.ts';
import { isTemplated } from '../../yaml/templates.ts';
import { unlessSettingChanged } from '../other-files.ts';
import type { CheckContext, Problem, Rule } from '../rule.ts';
import { isUsedBySteps, workspaceMismatch } from './arguments.ts';
import { type TaskSite, taskSites } from './call-sites.ts';
import { type Call, callsIn } from './calls.ts';
import { failureProblem } from './consequences.ts';
import { namesOf } from './names.ts';
import { boundByCaller, workspacesAround } from './pipeline-workspaces.ts';
import { referenceProblemsOfKind } from './reference-problems.ts';

const NO_DEFAULT_BINDING = 'without a default binding in the cluster';

/** The words for what could still bind the workspaces, outside the files that are checked. */
function provisoFor(call: Call, absent: readonly Named[]): string | undefined {
  if (call.kind === 'task-run' && call.workspaces.length === 0) return NO_DEFAULT_BINDING;
  const reachesSteps = boundByCaller(call.site) === undefined && absent.every(({ name }) => isUsedBySteps(call, name));
  return reachesSteps ? 'unless a run binds more than the Pipeline declares' : undefined;
}

/** A task gets the pipeline's workspace of that name, or its only one. */
function bindingFor({ kind, site }: Call, name: string): Json {
  if (kind.endsWith('-run')) return { name, emptyDir: {} };
  const around = workspacesAround(site);
  return { name, workspace: around.length === 1 ? (around[0] ?? name) : name };
}

function* notBound(context: CheckContext, call: Call): Iterable<Problem> {
  const { site, caller, callee } = call;
  const { missing } = workspaceMismatch(call);
  for (const { declared, misspelt } of missing) {
    if (misspelt === undefined) continue;
    yield failureProblem(site, 'launch', {
      message: `${caller} binds the workspace ${quote(misspelt.name)}, and ${callee} requires ${quote(declared.name)}`,
      place: misspelt.nameNode,
      related: [{ place: declared.nameNode, label: 'is not optional' }],
      help: `did you mean ${quote(declared.name)}?`,
    });
  }
  const absent = missing.flatMap(({ declared, misspelt }) => (misspelt ? [] : [declared]));
  if (absent.length === 0) return;
  const [noun, them] = absent.length === 1 ? ['workspace', 'it'] : ['workspaces', 'them'];
  const problem = failureProblem(site, 'launch', {
    message: `${caller} does not bind the ${noun} ${quotedList(namesOf(absent))}, which ${callee} requires`,
    place: call.place,
    related: absent.map(({ nameNode }) => ({ place: nameNode, label: 'is not optional' })),
    offer: {
      title: `Bind ${quotedList(namesOf(absent))}`,
      holders: [call.node],
      key: 'workspaces',
      items: absent.map(({ name }) => bindingFor(call, name)),
    },
    help: `add ${them} to "workspaces", or declare ${them} "optional: true"`,
  });
  // The default binding is for a Task's workspaces, and not for a Pipeline's.
  const withDefault =
    'steps' in call.spec ? unlessSettingChanged(context, 'default-task-run-workspace-binding', problem) : problem;
  const proviso = withDefault === problem ? provisoFor(call, absent) : NO_DEFAULT_BINDING;
  const atMost = withDefault.atMost ?? 'warning';
  yield proviso === undefined ? problem : { ...withDefault, message: `${proviso}, ${problem.message}`, atMost };
}

/** The webhook checks that a Pipeline's tasks use only its workspaces, but does not check an embedded pipeline. */
function* notProvided(site: TaskSite): Iterable<Problem> {
  const { source, definition, child } = site.task;
  if (source.workspaces.length === 0 || boundByCaller(site) === undefined) return;
  const around = workspacesAround(site);
  for (const { name, workspace } of source.workspaces) {
    if (around.includes(workspace.text) || [workspace.text, ...around].some(isTemplated)) continue;
    const spec = definition ?? child?.spec;
    const declared = spec?.workspaces.find((each) => each.name === name);
    if (spec === undefined || declared?.optional === true || (child !== undefined && declared === undefined)) continue;
    yield failureProblem(site, 'launch', {
      message: `it is given the workspace ${quote(workspace.text)}, which nothing binds`,
      place: workspace,
      help: suggestion(workspace.text, around) ?? 'add it to the "workspaces" of the run',
    });
  }
}

export const rule: Rule = {
  id: 'wiring/missing-workspace',
  level: 'error',
  summary: 'A workspace that is not optional is not bound',
  *check(context): Iterable<Problem> {
    for (const call of callsIn(context)) yield* notBound(context, call);
    for (const site of taskSites(context)) yield* notProvided(site);
    yield* referenceProblemsOfKind(context, 'unbound-workspace');
  },
};
