/** A scenario from a file, from flags, or from both; the flags win. */
import type { Command } from 'commander';
import { missingParams } from '../../core/engine/placeholders.ts';
import { resultNamed } from '../../core/engine/plan-results.ts';
import type { Plan } from '../../core/engine/plan.ts';
import { refusalsIn, withRefusals } from '../../core/engine/refusals.ts';
import { labelOf } from '../../core/engine/task-calls.ts';
import { quote } from '../../core/text/wording.ts';
import { oneLine } from '../../report/style.ts';
import type { Scenario, TaskScenario } from '../../core/engine/scenario.ts';
import { checkScenario, requireTask } from '../../core/formats/check-scenario.ts';
import type { Locate } from '../../core/formats/read-data.ts';
import { readWholeSource } from '../../host/disk.ts';
import { pipelineOption, repeatedOption } from './command.ts';
import { parseFlagValue, parseParamFlags, splitFlag, workspaceNames } from './flag-values.ts';
import { type Inputs, splitList } from './inputs.ts';
import type { Io } from './io.ts';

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

function tasksFromFlags(plan: Plan, flags: ScenarioFlags, listed: Scenario['tasks']): Scenario['tasks'] {
  const tasks = new Map(Object.entries(listed ?? {}));
  const change = (name: string, changes: TaskScenario): void => {
    const earlier = tasks.get(name);
    tasks.set(name, { ...earlier, ...changes, results: { ...earlier?.results, ...changes.results } });
  };
  for (const text of flags.result ?? []) {
    const [path, value] = splitFlag('--result', text, '=', 'TASK.RESULT=VALUE');
    const [task, name] = splitFlag('--result', path, '.', 'TASK.RESULT=VALUE');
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

function withFlags(plan: Plan, base: Scenario, flags: ScenarioFlags): Scenario {
  const params = { ...base.params, ...Object.fromEntries(parseParamFlags(plan, flags.param)) };
  return {
    params: flags.fillParams === true ? { ...params, ...missingParams(plan, params) } : params,
    workspaces: [...(base.workspaces ?? []), ...workspaceNames(flags.workspace)],
    namespace: flags.namespace ?? base.namespace,
    runName: flags.runName ?? base.runName,
    tasks: tasksFromFlags(plan, flags, base.tasks),
    finishOrder: [...splitList(flags.finishOrder), ...(base.finishOrder ?? [])],
  };
}

export function hasScenarioFlags(flags: ScenarioFlags): boolean {
  const { scenario, param, fillParams, workspace, result, unwritten, fail, finishOrder, namespace, runName } = flags;
  return [scenario, param, fillParams, workspace, result, unwritten, fail, finishOrder, namespace, runName].some(
    (flag) => flag !== undefined,
  );
}

/** `choosePlan` gets the name that the flag or the scenario file gives. */
export async function loadScenario(
  flags: ScenarioFlags,
  { project, featureFlags }: Inputs,
  io: Io,
  choosePlan = (name: string | undefined): Plan => project.plan(name),
): Promise<{ plan: Plan; scenario: Scenario }> {
  let file: { data: Scenario; locate?: Locate } = { data: {} };
  if (flags.scenario !== undefined)
    file = (await import('../../core/formats/scenario-file.ts')).readScenario(readWholeSource(flags.scenario, io.cwd));
  const plan = choosePlan(flags.pipeline ?? file.data.pipeline);
  checkScenario(plan, file.data, file.locate);
  const scenario = withFlags(plan, file.data, flags);
  checkScenario(plan, scenario);
  const refusals = refusalsIn(plan, featureFlags);
  for (const { call, message } of refusals)
    io.err.write(`note: ${oneLine(`Tekton fails ${quote(labelOf(call))} before it starts: ${message}`)}\n`);
  return { plan, scenario: withRefusals(scenario, refusals) };
}
