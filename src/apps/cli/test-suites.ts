/** Finds test files, and runs each against the files that it names. */
import { existsSync } from 'node:fs';
import { Analysis } from '../../core/analysis/analysis.ts';
import { scriptFacts } from '../../core/analysis/written-results.ts';
import type { Plan } from '../../core/engine/plan.ts';
import type { RunState } from '../../core/engine/state.ts';
import { findFiles } from '../../core/files/find-files.ts';
import { displayPath, pathBeside } from '../../core/files/paths.ts';
import { readTestFile, TEST_FILE_NAME, type TestFile } from '../../core/formats/test-file.ts';
import { parseVersion } from '../../core/tekton/releases.ts';
import { type Coverage, coverageOf } from '../../core/testing/coverage.ts';
import { runSuite, type SuiteResult } from '../../core/testing/suite.ts';
import { InputError } from '../../core/text/input-error.ts';
import { describePlace } from '../../core/text/span.ts';
import { filesOnDisk, readWholeSource } from '../../host/disk.ts';
import type { ReportedSuite } from '../../report/test-report.ts';
import { type InputFlags, loadProject, type Settings, acceptVersion } from './inputs.ts';
import { invocationOf } from './invocation.ts';
import type { Io } from './io.ts';
import { type PinFlags, pinner } from './pin-flags.ts';

export interface SuiteFlags extends InputFlags, PinFlags {
  readonly filter?: string;
}

/** Naming a pipeline's file stands for the test file beside it. */
export function findTestFiles(paths: readonly string[], { config }: Settings, { cwd }: Io): TestFile[] {
  const found = findFiles(filesOnDisk(cwd), paths.length === 0 ? ['.'] : paths, { ignored: config.ignored }).flatMap(
    ({ path, named }) => {
      if (TEST_FILE_NAME.test(path)) return path;
      const beside = path.replace(/\.(?:ya?ml|json)$/, '.plumbline.yaml');
      return named ? (existsSync(beside) ? beside : path) : [];
    },
  );
  if (found.length === 0)
    throw new InputError('found no *.plumbline.yaml file', {
      help: 'write a first one with: plumbline test --generate',
    });
  return [...new Set(found)].map((path) => {
    const file = readWholeSource(path, cwd);
    if (TEST_FILE_NAME.test(path) || !/^["']?apiVersion\b/m.test(file.text)) return readTestFile(file);
    throw new InputError(`${file.path} has no test file beside it`, {
      help: `write one with: plumbline test --generate ${file.path}`,
    });
  });
}

/** Without `files`, a test file is for the whole folder that it is in. */
function pathsOf({ file, data }: TestFile, cwd: string): string[] {
  return (data.files ?? ['.']).map((path) => displayPath(pathBeside(file, path, cwd), cwd).replace(/^-$/, './-'));
}

export async function runTestFile(
  testFile: TestFile,
  flags: SuiteFlags,
  settings: Settings,
  io: Io,
): Promise<ReportedSuite> {
  const paths = pathsOf(testFile, io.cwd);
  const ownTekton = flags.tekton === undefined ? testFile.data.tekton : undefined;
  const tekton =
    ownTekton === undefined ? settings.tekton : acceptVersion(parseVersion(ownTekton, testFile.locate(['tekton'])), io);
  const snapshot = await Promise.resolve()
    .then(() => loadProject(paths, flags, { ...settings, tekton }, io))
    .then((project) => project.snapshot())
    .catch((error: unknown) => {
      throw error instanceof InputError && error.place === undefined
        ? new InputError(error.message, { place: testFile.locate(['files']), help: error.help })
        : error;
    });
  const own = flags.semantics === undefined ? testFile.data.semantics : undefined;
  const suite = runSuite(testFile, snapshot, {
    semantics: own ?? settings.semantics,
    featureFlags: settings.featureFlags,
    filter: flags.filter,
    pin: pinner(flags, snapshot),
    readPayload: (path) => readWholeSource(pathBeside(testFile.file, path, io.cwd), io.cwd),
  });
  const replayFlags = { ...flags, semantics: own ?? flags.semantics, tekton: ownTekton ?? flags.tekton };
  return { ...suite, invocation: invocationOf(paths, replayFlags, snapshot) };
}

/** One for each pipeline, however many files test it. */
export function coverageOfSuites(suites: readonly SuiteResult[]): Coverage[] {
  const byPipeline = new Map<string, { plan: Plan; suite: SuiteResult; runs: RunState[] }>();
  for (const suite of suites) {
    const seen = suite.results.flatMap((result): { plan: Plan; state?: RunState }[] =>
      result.kind === 'event' ? result.states.map((state) => ({ plan: state.plan, state })) : [result],
    );
    for (const { plan, state } of seen) {
      const key = `${describePlace((plan.runResource ?? plan.owner).nameNode)} ${plan.semantics.join()} ${plan.tekton}`;
      const entry = byPipeline.get(key) ?? { plan, suite, runs: [] };
      byPipeline.set(key, entry);
      if (state !== undefined) entry.runs.push(state);
    }
  }
  return [...byPipeline.values()].map(({ plan, suite, runs }) =>
    coverageOf(new Analysis(plan, scriptFacts(suite.snapshot.catalog)), runs),
  );
}
