import { availableParallelism, tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { outcomeOf } from '../../../core/engine/outcome.ts';
import { InputError } from '../../../core/text/input-error.ts';
import { quote } from '../../../core/text/wording.ts';
import { plainProgress, type ProgressView } from '../../../report/run-progress.ts';
import { executionJson, executionText } from '../../../report/run-summary.ts';
import { oneLine, toJsonText } from '../../../report/style.ts';
import { execute } from '../../../runner/scheduling/execute.ts';
import { refuseRejected, refuseUnsafe, unmockedTasks } from '../../../runner/scheduling/preflight.ts';
import { SecretMask } from '../../../runner/secret-mask.ts';
import { parseLimit } from '../../../core/engine/time-limits.ts';
import { type CommandDefinition, formatOption, PATHS_ARGUMENT } from '../command.ts';
import { addInputFlags, type InputFlags, loadInputs } from '../inputs.ts';
import { colorsOf, EXIT, type Io } from '../io.ts';
import { addExecutorFlags, caveats, chooseExecutor, type ExecutorFlags } from '../run-executor.ts';
import { relaySignals } from '../run-signals.ts';
import { loadTarget } from '../run-target.ts';
import { bindingsFromFlags, longForm, WORKSPACE_HELP } from '../run-workspaces.ts';
import { addScenarioFlags, type ScenarioFlags } from '../scenario-flags.ts';

interface Flags extends InputFlags, ScenarioFlags, ExecutorFlags {
  readonly format: 'text' | 'json';
  readonly jobs?: string;
  readonly timeout?: string;
}

/** Tasks mostly wait, and some wait for each other, so a small machine still runs several. */
const FEWEST_JOBS = 4;

function parseJobs(text: string | undefined): number {
  if (text === undefined) return Math.max(FEWEST_JOBS, availableParallelism());
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InputError(`--jobs takes a whole number above 0, not ${quote(text)}`);
}

async function openView(io: Io): Promise<ProgressView> {
  const write = (text: string): void => io.err.write(text);
  const colors = colorsOf(io, io.err);
  if (!io.err.isTerminal || io.env.TERM === 'dumb') return plainProgress(write, colors);
  const size = (): { columns: number; rows: number } => ({
    columns: process.stderr.columns || 80,
    rows: process.stderr.rows || 24,
  });
  return (await import('../../../report/run-live.ts')).liveProgress({ write, size }, colors);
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
    addExecutorFlags(cli);
    cli
      .option('-j, --jobs <count>', `how many TaskRuns work at once (default: one a core, and at least ${FEWEST_JOBS})`)
      .option('--timeout <duration>', "the limit of the whole run, such as 90m; 0 for none (default: the run's, or 1h)")
      .addOption(formatOption(['text', 'json']));
    addInputFlags(cli);
  },
  async run(paths, flags, io) {
    const jobs = parseJobs(flags.jobs);
    const timeLimit = flags.timeout === undefined ? undefined : parseLimit(flags.timeout);
    const workspace = flags.workspace?.map(longForm);
    const workspaces = bindingsFromFlags(workspace ?? [], io.cwd);
    const inputs = await loadInputs(paths, flags, io, { withVolumes: true });
    const { snapshot, featureFlags } = inputs;
    const { plan, scenario, standalone: lone } = await loadTarget(inputs, { ...flags, workspace }, io);
    const standalone = lone !== undefined;
    const request = { plan, scenario, workspaces, standalone };
    const unmocked = unmockedTasks(request, snapshot.catalog);
    refuseUnsafe(unmocked, flags);
    refuseRejected([lone ?? plan.runResource ?? [], plan.owner].flat(), unmocked, inputs);
    const temporaryFolder = resolve(io.cwd, io.env.TMPDIR || tmpdir());
    const makeExecutor = await chooseExecutor(flags, unmocked, temporaryFolder, io);

    const view = await openView(io);
    const colors = colorsOf(io, io.err);
    const say = (text: string): void => view.say(`${oneLine(text)}\n`);
    for (const { level, text } of caveats(flags, unmocked, snapshot))
      view.say(`${(level === 'note' ? colors.blue : colors.yellow)(level)}: ${oneLine(text)}\n`);
    const mask = new SecretMask();
    const stopRelaying = relaySignals((by) => run.interrupt(by), say);
    const run = execute(request, {
      snapshot,
      featureFlags,
      jobs,
      keep: flags.keep === true,
      timeLimit,
      temporaryFolder,
      mask,
      makeExecutor: (scratch) => makeExecutor(scratch, mask, say),
      report: (progress) => view.show(progress),
    });
    const { execution, leftBehind } = await run.ended.finally(() => {
      stopRelaying();
      view.close();
    });
    if (leftBehind !== undefined)
      say(`${flags.keep === true ? 'kept the scratch folder' : 'could not remove'} ${leftBehind}`);
    io.out.write(
      flags.format === 'json'
        ? toJsonText(executionJson(execution, standalone))
        : executionText(execution, standalone, colorsOf(io, io.out), (text) => mask.hide(text)),
    );
    return outcomeOf(execution.state).status === 'Succeeded' ? EXIT.fine : EXIT.failed;
  },
};
