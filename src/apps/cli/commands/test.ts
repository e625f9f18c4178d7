import { Option } from 'commander';
import { dirname, resolve } from '../../../core/files/paths.ts';
import { InputError } from '../../../core/text/input-error.ts';
import { quote } from '../../../core/text/wording.ts';
import { coverageJson, coverageText } from '../../../report/coverage-report.ts';
import { renderInputError } from '../../../report/diagnostic.ts';
import { toJsonText } from '../../../report/style.ts';
import { type ReportedSuite, testJson, testJunit, testText } from '../../../report/test-report.ts';
import { type CommandDefinition, formatOption, pipelineOption } from '../command.ts';
import { addInputFlags, loadSettings } from '../inputs.ts';
import { colorsOf, EXIT, type ExitStatus, type Io } from '../io.ts';
import { addPinFlags } from '../pin-flags.ts';
import { warnOfRejections } from '../rejections.ts';
import { type GenerateFlags, generateTests } from '../test-generate.ts';
import { coverageOfSuites, findTestFiles, runTestFile, type SuiteFlags } from '../test-suites.ts';
import { runOnChanges } from '../watch.ts';

interface Flags extends SuiteFlags, GenerateFlags {
  readonly format: 'text' | 'junit' | 'json';
  readonly coverage?: boolean;
  readonly generate?: boolean;
  readonly watch?: boolean;
}

/** Adds the folder of each file that it reads to `folders`. */
async function runTests(
  paths: readonly string[],
  flags: Flags,
  io: Io,
  folders = new Set<string>(),
): Promise<ExitStatus> {
  const settings = await loadSettings(flags, io);
  const suites: ReportedSuite[] = [];
  for (const testFile of findTestFiles(paths, settings, io)) {
    const suite = await runTestFile(testFile, flags, settings, io);
    for (const { absolutePath } of [testFile.file, ...suite.snapshot.files])
      if (absolutePath !== undefined) folders.add(dirname(absolutePath));
    suites.push(suite);
  }
  const results = suites.flatMap((suite) => suite.results);
  if (results.length === 0) throw new InputError(`no test or invariant has ${quote(flags.filter ?? '')} in its name`);
  const coverage = flags.coverage === true ? coverageOfSuites(suites) : undefined;
  const colors = colorsOf(io, io.out);
  if (flags.format === 'text') io.out.write(testText(suites, coverageText(coverage ?? [], colors), colors));
  else if (flags.format === 'json')
    io.out.write(toJsonText({ ...testJson(suites), coverage: coverage && coverageJson(coverage) }));
  else {
    io.out.write(testJunit(suites));
    io.err.write(coverageText(coverage ?? [], colorsOf(io, io.err)));
  }
  const rejected = suites.filter(({ snapshot, results: own }) =>
    warnOfRejections(
      own.flatMap((result) => (result.kind === 'event' ? result.states.map(({ plan }) => plan) : result.plan)),
      { ...settings, snapshot },
      io,
    ),
  );
  return rejected.length === 0 && results.every(({ passed }) => passed) ? EXIT.fine : EXIT.failed;
}

async function watchTests(paths: readonly string[], flags: Flags, io: Io): Promise<ExitStatus> {
  const folders = new Set([io.cwd, ...paths.map((path) => resolve(io.cwd, path))]);
  const runOnce = async (): Promise<Set<string>> => {
    try {
      await runTests(paths, flags, io, folders);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      io.err.write(renderInputError(error, colorsOf(io, io.err)));
      const broken = error.place?.file.absolutePath;
      if (broken !== undefined) folders.add(dirname(broken));
    }
    return folders;
  };
  await runOnChanges(runOnce, () => io.err.write('Watching for changes; Ctrl-C ends it.\n\n'));
  return EXIT.fine;
}

export const command: CommandDefinition<Flags> = {
  summary: 'Do my expectations and invariants hold?',
  examples: [
    ['plumbline test --coverage', 'run every *.plumbline.yaml, and list the guard outcomes that none reaches'],
    ['plumbline test --generate release.yaml tasks', 'write a regression suite for an existing pipeline'],
    ['plumbline test --watch --filter deploy', 'run some tests on every save'],
    ['plumbline test --format junit > report.xml', 'for a CI server'],
  ],
  configure(cli) {
    cli
      .argument(
        '[paths...]',
        'test files, or folders of them (default: the current folder); with --generate, pipelines and Tasks',
      )
      .addOption(formatOption(['text', 'junit', 'json']))
      .option('-t, --filter <text>', 'run only the tests and invariants with this in their name')
      .option('--coverage', 'list the guard outcomes and task states that no test reaches')
      .option('--watch', 'run again whenever a file changes')
      .addOption(
        new Option('--generate', 'write a test file that covers every guard and task').conflicts(['watch', 'filter']),
      )
      .option('--out <file>', 'where --generate writes, or - to print (default: beside the pipeline)')
      .addOption(pipelineOption());
    addPinFlags(cli);
    addInputFlags(cli);
  },
  async run(paths, flags, io) {
    if (flags.generate === true) return generateTests(paths, flags, io).then(() => EXIT.fine);
    if (flags.out !== undefined || flags.pipeline !== undefined) {
      throw new InputError('--out and --pipeline go with --generate', {
        help: 'a test file names its own pipeline, with "pipeline: NAME"',
      });
    }
    return flags.watch === true ? watchTests(paths, flags, io) : runTests(paths, flags, io);
  },
};
