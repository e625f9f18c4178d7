/** A scenario from a file, from flags, or from both; the flags win. */
import type { Command } from 'commander';
import { missingParams } from '../../core/engine/placeholders.ts';
import { resultNamed } from '../../core/engine/plan-results.ts';
import { type Plan, taskNamed } from '../../core/engine/plan.ts';
import { refusalsIn, withRefusals } from '../../core/engine/refusals.ts';
import { labelOf } from '../../core/engine/task-calls.ts';
import { quote } from '../../core/text/wording.ts';
import type { Scenario, TaskScenario } from '../../core/engine/scenario.ts';
import type { EventRun } from '../../core/events/event-run.ts';
import type { GivenEvent } from '../../core/events/event.ts';
import { readEvent } from '../../core/events/read-event.ts';
import { onlyPlanAmong, runsFor } from '../../core/events/runs-for.ts';
import { pathBeside } from '../../core/files/paths.ts';
import type { WrittenScenario } from '../../core/formats/scenario-file.ts';
import { checkScenario, requireTask, shareOf } from '../../core/formats/check-scenario.ts';
import type { Locate } from '../../core/formats/read-data.ts';
import { readWholeSource } from '../../host/disk.ts';
import { pipelineOption, repeatedOption } from './command.ts';
import { parseFlagValue, parseParamFlags, splitFlag, workspaceNames } from './flag-values.ts';
import { type Inputs, splitList } from './inputs.ts';
import { type Io, note } from './io.ts';

export interface ScenarioFlags {
  readonly pipeline?: string;
  readonly scenario?: string;
  readonly param?: readonly string[];
  readonly fillParams?: boolean;
  readonly workspace?: readonly string[];
  readonly result?: readonly string[];
  readonly unwritten?: readonly string[];
  readonly fail?: readonly string[];
  readonly finishOrder?: readonly string[];
  readonly namespace?: string;
  readonly runName?: string;
}

export function addScenarioFlags(
  command: Command,
  workspaceHelp = 'bind an optional workspace: name=NAME, as tkn spells it, or just NAME',
): void {
  command
    .addOption(pipelineOption())
    .option('--scenario <file>', 'a scenario in YAML or JSON; the flags below add to it')
    .addOption(
      repeatedOption(
        '-p, --param <name=value>',
        'set a param; an array is a,b and an object k:v,k2:v2, or either as JSON',
      ),
    )
    .option('--fill-params', 'give placeholders to required params that have no value')
    .addOption(repeatedOption('-w, --workspace <binding>', workspaceHelp))
    .addOption(repeatedOption('--result <task.result=value>', 'what a task writes'))
    .addOption(repeatedOption('--unwritten <task.result>', 'a result that a task does not write'))
    .addOption(repeatedOption('--fail <task[=reason]>', 'a task that fails'))
    .addOption(repeatedOption('--finish-order <tasks>', 'running tasks that end first, separated by commas'))
    .option('-n, --namespace <name>', 'the namespace of the run')
    .option('--run-name <name>', 'the name of the run');
}

/** The first of `plans` is the one that the scenario is for, and the others may have names that it lacks. */
type Plans = readonly [Plan, ...Plan[]];

function tasksFromFlags(plans: Plans, flags: ScenarioFlags, listed: Scenario['tasks']): Scenario['tasks'] {
  const tasks = new Map(Object.entries(listed ?? {}));
  const change = (name: string, changes: TaskScenario): void => {
    const earlier = tasks.get(name);
    tasks.set(name, { ...earlier, ...changes, results: { ...earlier?.results, ...changes.results } });
  };
  for (const text of flags.result ?? []) {
    const [path, value] = splitFlag('--result', text, '=', 'TASK.RESULT=VALUE');
    const [task, name] = splitFlag('--result', path, '.', 'TASK.RESULT=VALUE');
    const plan = plans.find((each) => taskNamed(each, task)) ?? plans[0];
    change(task, {
      results: { [name]: parseFlagValue(`--result ${path}`, value, resultNamed(requireTask(plan, task), name)?.type) },
    });
  }
  for (const text of splitList(flags.unwritten)) {
    const [task, name] = splitFlag('--unwritten', text, '.', 'TASK.RESULT');
    change(task, { results: { [name]: null } });
  }
  for (const [task = '', reason] of splitList(flags.fail).map((text) => text.split('=')))
    change(task, { status: 'Failed', reason });
  return Object.fromEntries(tasks);
}

function withFlags(plans: Plans, base: Scenario, flags: ScenarioFlags): Scenario {
  const [plan] = plans;
  const declaring = { ...plan, params: plans.flatMap((each) => each.params) };
  const params = { ...base.params, ...Object.fromEntries(parseParamFlags(declaring, flags.param)) };
  return {
    params: flags.fillParams === true ? { ...params, ...missingParams(plan, params) } : params,
    workspaces: [...(base.workspaces ?? []), ...workspaceNames(flags.workspace)],
    namespace: flags.namespace ?? base.namespace,
    runName: flags.runName ?? base.runName,
    tasks: tasksFromFlags(plans, flags, base.tasks),
    finishOrder: [...splitList(flags.finishOrder), ...(base.finishOrder ?? [])],
  };
}

export function hasScenarioFlags(flags: ScenarioFlags): boolean {
  const { scenario, param, fillParams, workspace, result, unwritten, fail, finishOrder, namespace, runName } = flags;
  return [scenario, param, fillParams, workspace, result, unwritten, fail, finishOrder, namespace, runName].some(
    (flag) => flag !== undefined,
  );
}

export interface ScenarioFile {
  /** The path of its event's payload is absolute. */
  readonly data: WrittenScenario;
  readonly locate?: Locate;
}

export async function loadScenarioFile({ scenario: path }: ScenarioFlags, { cwd }: Io): Promise<ScenarioFile> {
  if (path === undefined) return { data: {} };
  const file = readWholeSource(path, cwd);
  const { data, locate } = (await import('../../core/formats/scenario-file.ts')).readScenario(file);
  const { event } = data;
  return {
    data:
      event?.payload === undefined
        ? data
        : { ...data, event: { ...event, payload: pathBeside(file, event.payload, cwd) } },
    locate,
  };
}

export function runsOfEvent(
  event: GivenEvent,
  named: string | undefined,
  { snapshot, semantics }: Inputs,
  io: Io,
): EventRun[] {
  const payload = event.payload === undefined ? undefined : readWholeSource(event.payload, io.cwd);
  return runsFor(readEvent(event, payload), snapshot, semantics, named);
}

/** `all` are the runs that an event starts. Each takes the part of the scenario that it has names for. */
export function scenarioFor(
  plan: Plan,
  file: ScenarioFile,
  flags: ScenarioFlags,
  { featureFlags }: Inputs,
  io: Io,
  all = [plan],
): Scenario {
  const written = shareOf(file.data, plan, all);
  checkScenario(plan, written, file.locate);
  const scenario = shareOf(withFlags([plan, ...all.filter((each) => each !== plan)], written, flags), plan, all);
  checkScenario(plan, scenario);
  const refusals = refusalsIn(plan, featureFlags);
  for (const { call, message } of refusals)
    note(io, `Tekton fails ${quote(labelOf(call))} before it starts: ${message}`);
  return withRefusals(scenario, refusals);
}

/** `choosePlan` gets the name that the flag or the scenario file gives. A scenario's event must start one run. */
export async function loadScenario(
  flags: ScenarioFlags,
  inputs: Inputs,
  io: Io,
  choosePlan = (name: string | undefined): Plan => inputs.project.plan(name),
): Promise<{ plan: Plan; scenario: Scenario }> {
  const file = await loadScenarioFile(flags, io);
  const [name, { event }] = [flags.pipeline ?? file.data.pipeline, file.data];
  const plan = event === undefined ? choosePlan(name) : onlyPlanAmong(runsOfEvent(event, name, inputs, io));
  return { plan, scenario: scenarioFor(plan, file, flags, inputs, io) };
}
