/** What `why` makes besides its report: a picture, the page, and a test. */
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type * as Yaml from 'yaml';
import type { Plan } from '../../core/engine/plan.ts';
import { isSettled } from '../../core/engine/state.ts';
import { Files } from '../../core/files/files.ts';
import { EMPTY_HOST } from '../../core/files/host.ts';
import { displayPath } from '../../core/files/paths.ts';
import { incidentOf, type Incident } from '../../core/finished/incident.ts';
import { TEST_FILE_NAME } from '../../core/formats/test-file.ts';
import { Project } from '../../core/project/project.ts';
import { RULES } from '../../core/rules/registry.ts';
import { testFileText } from '../../core/testing/generate.ts';
import { InputError } from '../../core/text/input-error.ts';
import { shortList } from '../../core/text/wording.ts';
import { writeFileAtomically } from '../../host/write-file.ts';
import { diagramOf } from '../../report/graph/diagram.ts';
import { PICTURES } from '../../report/graph/pictures.ts';
import { oneLine } from '../../report/style.ts';
import { marksOn, shownSkeleton } from '../../report/why/why-picture.ts';
import type { InputFlags } from './inputs.ts';
import { invocationOf } from './invocation.ts';
import { type Io, note } from './io.ts';
import { filesFor } from './test-generate.ts';
import type { WhyInput } from './why-input.ts';

/** The sources if they are what ran, and otherwise the run's own pipeline without its values. */
function toDraw({ explained, project }: WhyInput): { project: Project; plan: Plan; isSource: boolean } {
  const { source, state } = explained;
  if (project !== undefined && source?.isFile === true && source.changed.length === 0)
    return { project, plan: source.plan, isSource: true };
  const { stringify } = require('yaml') as typeof Yaml;
  // The rules would only find fault with what was cut away.
  const rules = Object.fromEntries(RULES.map(({ id }) => [id, 'off' as const]));
  const own = new Project(new Files(EMPTY_HOST, '/'), { paths: ['.'], tekton: state.plan.tekton, rules });
  own.setText(
    'run.yaml',
    stringify(shownSkeleton(explained), { version: '1.1', lineWidth: 0, aliasDuplicateObjects: false }),
  );
  return { project: own, plan: own.plan(undefined), isSource: false };
}

function noteValuesIn({ shown }: Incident, io: Io): void {
  if (shown.length > 0) note(io, `it holds the value of ${shortList(shown, 8)}; read it before you share it`);
}

export async function drawRun(
  input: WhyInput,
  format: keyof typeof PICTURES | 'html',
  flags: InputFlags,
  io: Io,
): Promise<string> {
  const { explained, sourcePaths } = input;
  const { project, plan, isSource } = toDraw(input);
  if (format !== 'html') return PICTURES[format](diagramOf(plan), marksOn(plan, explained));
  const incident = incidentOf(explained, plan);
  const { scenario, unlike } = incident;
  noteValuesIn(incident, io);
  if (unlike.length > 0 || explained.run.status === 'Running') {
    const what = unlike.length > 0 ? `${shortList(unlike)} ends otherwise` : 'the tasks that are still to run succeed';
    note(io, `the page opens on the nearest scenario, in which ${what}; --format svg draws the run itself`);
  }
  const { pageOfPlan } = await import('../../report/page/page-of-plan.ts');
  const selector = isSource ? invocationOf(sourcePaths, flags, project.snapshot()).wordsFor(plan) : [];
  return pageOfPlan(project, plan, scenario, selector);
}

export function saveTest({ explained, project }: WhyInput, path: string, io: Io): void {
  const { source, run } = explained;
  if (project === undefined || source?.isFile !== true || source.plan.owner.file.absolutePath === undefined)
    throw new InputError('--save-test needs the file of the pipeline that ran, for the test to name', {
      help: 'add it to the paths',
    });
  if (path === '-') throw new InputError('--save-test takes a file, since the report goes to standard output');
  if (run.status === 'Running' && !explained.state.tasks.every(isSettled))
    throw new InputError('no test was saved, since the run is still going', { help: 'save it once the run has ended' });
  const target = resolve(io.cwd, path);
  if (existsSync(target))
    throw new InputError(`${displayPath(target, io.cwd)} exists, and --save-test never overwrites`, {
      help: 'choose another file',
    });
  const incident = incidentOf(explained, source.plan);
  if (incident.unlike.length > 0) {
    let cause = 'the dump lacks what decided that, or the cluster departed from the engine';
    if (source.changed.length > 0) cause = 'the source has changed since';
    if (run.interruption !== undefined) cause = 'a scenario cannot hold a cancellation or a timeout';
    throw new InputError(`no test was saved, since ${shortList(incident.unlike)} would not end as recorded: ${cause}`);
  }
  const files = filesFor(source.plan, project.snapshot(), dirname(target));
  const comment =
    ' Written by plumbline why, from a run on a cluster. It expects what happened then: change that to what should happen.';
  writeFileAtomically(
    target,
    testFileText(source.plan, [incident], files, { comment, title: `as in the run ${run.name}` }),
    { overwrite: false },
  );
  const isFound = TEST_FILE_NAME.test(target)
    ? ''
    : '; name it *.plumbline.yaml for plumbline test to find it by itself';
  io.err.write(`Wrote a test to ${oneLine(displayPath(target, io.cwd))}${isFound}.\n`);
  noteValuesIn(incident, io);
}
