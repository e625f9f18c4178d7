import { existsSync } from 'node:fs';
import { Analysis } from '../../core/analysis/analysis.ts';
import { scriptFacts } from '../../core/analysis/written-results.ts';
import type { Plan } from '../../core/engine/plan.ts';
import { dirname, displayPath, join, relative, resolve } from '../../core/files/paths.ts';
import type { Snapshot } from '../../core/resolve/contents.ts';
import { coveringExamples } from '../../core/testing/cover.ts';
import { coverageOf } from '../../core/testing/coverage.ts';
import { refusalsIn } from '../../core/engine/refusals.ts';
import { testFileText } from '../../core/testing/generate.ts';
import { InputError } from '../../core/text/input-error.ts';
import { countOf } from '../../core/text/wording.ts';
import { writeFileAtomically } from '../../host/write-file.ts';
import { coverageText } from '../../report/coverage-report.ts';
import { oneLine } from '../../report/style.ts';
import { type InputFlags, loadInputs } from './inputs.ts';
import { filesOf } from './invocation.ts';
import { colorsOf, type Io } from './io.ts';
import { type PinFlags, pinner } from './pin-flags.ts';

export interface GenerateFlags extends InputFlags, PinFlags {
  readonly pipeline?: string;
  readonly out?: string;
}

const MOST_FILES_LISTED = 4;

/** Beside the pipeline's file and named after it, or after the pipeline if the file has several. */
function defaultTarget(plan: Plan, snapshot: Snapshot): string {
  const subject = plan.runResource ?? plan.owner;
  const path = subject.file.absolutePath ?? '';
  const sharesFile = snapshot.resources.some(
    (other) => other !== subject && other.file === subject.file && other.kind === subject.kind,
  );
  return sharesFile
    ? join(dirname(path), `${subject.name.replace(/[^\w.-]|-$/g, '')}.plumbline.yaml`)
    : path.replace(/(?:\.(?:ya?ml|json))?$/, '.plumbline.yaml');
}

/** The pipeline's files, with the folders of its Tasks in place of a long list. */
export function filesFor(plan: Plan, snapshot: Snapshot, folder: string): string[] {
  const used = new Set(filesOf(plan));
  const paths = snapshot.files.filter(({ path }) => used.has(path)).flatMap(({ absolutePath }) => absolutePath ?? []);
  const own = [plan.runResource?.file.absolutePath, plan.owner.file.absolutePath]
    .filter((path) => path !== undefined)
    .filter((path) => paths.includes(path));
  const others = paths.filter((path) => !own.includes(path));
  return [...new Set([...own, ...(others.length > MOST_FILES_LISTED ? others.map(dirname) : others)])].map(
    (path) => relative(folder, path) || '.',
  );
}

export async function generateTests(paths: readonly string[], flags: GenerateFlags, io: Io): Promise<void> {
  if (paths.includes('-')) throw new InputError('--generate needs files that the tests can name, not standard input');
  const { project, snapshot, featureFlags } = await loadInputs(paths, flags, io);
  const plan = pinner(flags, snapshot)(project.plan(flags.pipeline));
  if (plan.certainAbort !== undefined)
    throw new InputError(`every run ends at once: ${plan.certainAbort.message}`, { place: plan.certainAbort.place });
  const [refusal] = refusalsIn(plan, featureFlags);
  if (refusal !== undefined)
    throw new InputError(`Tekton fails this task before it starts: ${refusal.message}`, {
      place: refusal.call.task.place,
    });
  const target = flags.out === '-' ? undefined : resolve(io.cwd, flags.out ?? defaultTarget(plan, snapshot));
  if (target !== undefined && existsSync(target)) {
    throw new InputError(`${displayPath(target, io.cwd)} exists, and --generate never overwrites`, {
      help: 'choose another file with --out, or print with --out -',
    });
  }
  const analysis = new Analysis(plan, scriptFacts(snapshot.catalog));
  const examples = coveringExamples(analysis);
  if (examples.length === 0)
    throw new InputError('no run of this pipeline gets as far as its tasks', { help: 'plumbline check says why' });
  const text = testFileText(plan, examples, filesFor(plan, snapshot, target === undefined ? io.cwd : dirname(target)));
  if (target === undefined) io.out.write(text);
  else writeFileAtomically(target, text, { overwrite: false });
  io.err.write(
    coverageText(
      [
        coverageOf(
          analysis,
          examples.map(({ state }) => state),
        ),
      ],
      colorsOf(io, io.err),
    ),
  );
  if (target !== undefined)
    io.err.write(`Wrote ${countOf(examples.length, 'scenario')} to ${oneLine(displayPath(target, io.cwd))}.\n`);
}
