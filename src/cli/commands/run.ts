import { availableParallelism, tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { Option } from 'commander';
import { outcomeOf } from '../../engine/outcome.ts';
import { plainProgress } from '../../report/run-progress.ts';
import { executionJson, executionText } from '../../report/run-summary.ts';
import { oneLine, toJsonText } from '../../report/style.ts';
import { execute } from '../../runner/execute.ts';
import { hostExecutor } from '../../runner/host-executor.ts';
import { type Permissions, realTasks, refuseUnsafe } from '../../runner/preflight.ts';
import { SecretMask } from '../../runner/secret-mask.ts';
import { parseLimit } from '../../runner/timeouts.ts';
import { InputError } from '../../source/input-error.ts';
import { quote } from '../../source/wording.ts';
import { type CommandDefinition, formatOption, PATHS_ARGUMENT } from '../command.ts';
import { addInputFlags, type InputFlags, loadInputs } from '../inputs.ts';
import { colorsOf, EXIT } from '../io.ts';
import { relaySignals } from '../run-signals.ts';
import { chooseTarget, type Target } from '../run-target.ts';
import { bindingsFromFlags, longForm, WORKSPACE_HELP } from '../run-workspaces.ts';
import { addScenarioFlags, loadScenario, type ScenarioFlags } from '../scenario-flags.ts';

interface Flags extends InputFlags, ScenarioFlags, Permissions {
  readonly format: 'text' | 'json';
  readonly executor: 'host';
  readonly jobs?: string;
  readonly timeout?: string;
  readonly keep?: boolean;
}

/** Tasks mostly wait, and some wait for each other, so a small machine still runs several. */
const FEWEST_JOBS = 4;

function parseJobs(text: string | undefined): number {
  if (text === undefined) return Math.max(FEWEST_JOBS, availableParallelism());
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InputError(`--jobs takes a whole number above 0, not ${quote(text)}`);
}

export const command: CommandDefinition<Flags> = {
  summary: 'Run it here, with no cluster.',
  examples: [
    ['plumbline run release.yaml tasks/ -w source=.', 'in containers, with this folder as a workspace'],
    ['plumbline run --executor host -p mode=fast', 'as local processes, for a fast loop'],
    ['plumbline run --scenario no-deploy.yaml', 'mock the tasks that the scenario lists, and run the rest'],
  ],
  configure(cli) {
    cli.argument(...PATHS_ARGUMENT);
    addScenarioFlags(cli, WORKSPACE_HELP);
    cli
      .addOption(new Option('--executor <kind>', 'where steps run').choices(['host']).makeOptionMandatory())
      .option('-j, --jobs <count>', `how many TaskRuns work at once (default: one a core, and at least ${FEWEST_JOBS})`)
      .option('--timeout <duration>', "the limit of the whole run, such as 90m; 0 for none (default: the run's, or 1h)")
      .option('--keep', 'leave the scratch folder and the stopped containers for a look afterwards')
      .option('--allow-host-path', "let hostPath volumes reach this machine's files")
      .option('--allow-privileged', 'allow privileged containers and added capabilities')
      .addOption(formatOption(['text', 'json']));
    addInputFlags(cli);
  },
  async run(paths, flags, io) {
    const jobs = parseJobs(flags.jobs);
    const timeLimit = flags.timeout === undefined ? undefined : parseLimit(flags.timeout);
    const workspace = flags.workspace?.map(longForm);
    const workspaces = bindingsFromFlags(workspace ?? [], io.cwd);
    const inputs = await loadInputs(paths, flags, io, true);
    const { project, featureFlags } = inputs;
    let target: Target | undefined;
    const { plan, scenario } = await loadScenario(
      { ...flags, workspace },
      io,
      (name) => (target = chooseTarget(inputs, name)).plan,
    );
    const standalone = target?.standalone === true;
    refuseUnsafe(realTasks(plan, scenario, project.catalog), flags);

    const view = plainProgress((text) => io.err.write(text), colorsOf(io, io.err));
    const mask = new SecretMask();
    const run = execute(
      { plan, scenario, workspaces, standalone },
      {
        project,
        featureFlags,
        jobs,
        keep: flags.keep === true,
        timeLimit,
        temporaryFolder: resolve(io.cwd, io.env.TMPDIR || tmpdir()),
        mask,
        makeExecutor: (scratch) => hostExecutor(io.env, scratch.root),
        report: (progress) => view.show(progress),
      },
    );
    const stopRelaying = relaySignals(run, (text) => view.say(text));
    const { execution, leftBehind } = await run.ended.finally(() => {
      stopRelaying();
      view.close();
    });
    if (leftBehind !== undefined)
      io.err.write(`${flags.keep === true ? 'kept' : 'could not remove'} ${oneLine(leftBehind)}\n`);
    io.out.write(
      flags.format === 'json'
        ? toJsonText(executionJson(execution, standalone))
        : executionText(execution, standalone, colorsOf(io, io.out), (text) => mask.hide(text)),
    );
    return outcomeOf(execution.state).status === 'Succeeded' ? EXIT.fine : EXIT.failed;
  },
};
