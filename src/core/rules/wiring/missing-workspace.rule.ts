import type { Named } from '../../tekton/model.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote, quotedList } from '../../text/wording.ts';
import { isTemplated } from '../../yaml/templates.ts';
import type { Problem, Rule } from '../rule.ts';
import { isClaimedBySteps, workspaceMismatch } from './arguments.ts';
import { type Call, callsIn } from './calls.ts';
import { failure } from './consequences.ts';
import { namesOf } from './names.ts';
import { boundByCaller, workspacesAround } from './pipeline-workspaces.ts';
import { referenceReports } from './reference-reports.ts';
import { type TaskSetting, taskSettings } from './settings.ts';

/** What may yet supply the workspaces, out of sight. */
function provisoFor(call: Call, absent: readonly Named[]): string | undefined {
  if (call.kind === 'task-run' && call.workspaces.length === 0) return 'without a default binding in the cluster';
  const reachesSteps =
    boundByCaller(call.setting) === undefined && absent.every(({ name }) => isClaimedBySteps(call, name));
  return reachesSteps ? 'unless a run binds more than the Pipeline declares' : undefined;
}

function* notBound(call: Call): Iterable<Problem> {
  const { setting, caller, callee } = call;
  const { missing } = workspaceMismatch(call);
  for (const { declared, misspelt } of missing) {
    if (misspelt === undefined) continue;
    yield failure(setting, 'launch', {
      message: `${caller} binds the workspace ${quote(misspelt.name)}, and ${callee} requires ${quote(declared.name)}`,
      place: misspelt.nameNode,
      related: [{ place: declared.nameNode, label: 'is not optional' }],
      help: `did you mean ${quote(declared.name)}?`,
    });
  }
  const absent = missing.flatMap(({ declared, misspelt }) => (misspelt ? [] : [declared]));
  if (absent.length === 0) return;
  const [noun, them] = absent.length === 1 ? ['workspace', 'it'] : ['workspaces', 'them'];
  const report = failure(setting, 'launch', {
    message: `${caller} does not bind the ${noun} ${quotedList(namesOf(absent))}, which ${callee} requires`,
    place: call.place,
    related: absent.map(({ nameNode }) => ({ place: nameNode, label: 'is not optional' })),
    help: `add ${them} to "workspaces", or declare ${them} "optional: true"`,
  });
  const proviso = provisoFor(call, absent);
  yield proviso === undefined ? report : { ...report, message: `${proviso}, ${report.message}`, atMost: 'warning' };
}

/** The webhook holds a Pipeline's tasks to its workspaces, but not those of a pipeline that is embedded. */
function* notProvided(setting: TaskSetting): Iterable<Problem> {
  const { source, definition, child } = setting.task;
  if (source.workspaces.length === 0 || boundByCaller(setting) === undefined) return;
  const around = workspacesAround(setting);
  for (const { name, workspace } of source.workspaces) {
    if (around.includes(workspace.text) || [workspace.text, ...around].some(isTemplated)) continue;
    const spec = definition ?? child?.spec;
    const declared = spec?.workspaces.find((each) => each.name === name);
    if (spec === undefined || declared?.optional === true || (child !== undefined && declared === undefined)) continue;
    yield failure(setting, 'launch', {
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
    for (const call of callsIn(context)) yield* notBound(call);
    for (const setting of taskSettings(context)) yield* notProvided(setting);
    yield* referenceReports(context, 'unbound-workspace');
  },
};
