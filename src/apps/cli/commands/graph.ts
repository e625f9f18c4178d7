import { Option } from 'commander';
import { missingParams } from '../../../core/engine/placeholders.ts';
import type { Plan } from '../../../core/engine/plan.ts';
import type { Scenario } from '../../../core/engine/scenario.ts';
import { simulate } from '../../../core/engine/simulate.ts';
import { InputError } from '../../../core/text/input-error.ts';
import { quotedList } from '../../../core/text/wording.ts';
import { diagramOf } from '../../../report/graph/diagram.ts';
import { PICTURES } from '../../../report/graph/pictures.ts';
import { type RunMarks, runMarksOf } from '../../../report/graph/run-marks.ts';
import { withWorkspaces } from '../../../report/graph/workspace-marks.ts';
import { withRequiredParams } from '../../../report/page/scenario-edits.ts';
import { runNotes } from '../../../report/run-notes.ts';
import { type CommandDefinition, PATHS_ARGUMENT } from '../command.ts';
import { addInputFlags, type InputFlags, loadInputs } from '../inputs.ts';
import { invocationOf } from '../invocation.ts';
import { EXIT, type Io, note } from '../io.ts';
import { formatOfName, PICTURE_FORMATS, type PictureFormat, writeOutput } from '../output-file.ts';
import { warnOfRejections } from '../rejections.ts';
import { addScenarioFlags, hasScenarioFlags, loadScenario, type ScenarioFlags } from '../scenario-flags.ts';

interface Flags extends InputFlags, ScenarioFlags {
  readonly format?: PictureFormat;
  readonly out?: string;
  readonly workspaces?: true;
}

/** A picture has no room for what `simulate` says besides the tasks' states, so that goes to stderr. */
function marksFor(plan: Plan, scenario: Scenario, io: Io): RunMarks {
  const { state } = simulate(plan, withRequiredParams(plan, scenario));
  const filled = Object.keys(missingParams(plan, scenario.params));
  if (filled.length > 0) note(io, `placeholders stand in for ${quotedList(filled)}`);
  if (state.abort !== undefined) note(io, `Tekton ends this run at once: ${state.abort.message}`);
  for (const text of runNotes(state)) note(io, text);
  return runMarksOf(state);
}

export const command: CommandDefinition<Flags> = {
  summary: 'Show me.',
  examples: [
    ['plumbline graph release.yaml --out release.html', 'a page on which to try scenarios, offline'],
    ['plumbline graph release.yaml -p mode=slow --out slow.svg', "a picture with each task's outcome"],
    ['plumbline graph release.yaml --workspaces --out files.svg', 'who writes and who reads each workspace'],
    ['plumbline graph release.yaml --format mermaid', 'to paste into Markdown'],
  ],
  configure(cli) {
    const format = new Option('--format <format>', 'what to draw (default: by the name of --out, else svg)');
    cli
      .argument(...PATHS_ARGUMENT)
      .addOption(format.choices(PICTURE_FORMATS))
      .option('--workspaces', 'also draw who writes and who reads each workspace')
      .option('-o, --out <file>', 'write to this file instead of standard output');
    addScenarioFlags(cli);
    addInputFlags(cli);
  },
  async run(paths, flags, io) {
    const format = flags.format ?? formatOfName(flags.out ?? '');
    if (flags.workspaces && format === 'html')
      throw new InputError('the page does not draw workspaces', { help: 'use --workspaces with svg, mermaid or dot' });
    const inputs = await loadInputs(paths, flags, io);
    const { plan, scenario } = await loadScenario(flags, inputs, io);
    warnOfRejections([plan], inputs, io);
    let text: string;
    if (format === 'html') {
      const { pageOfPlan } = await import('../../../report/page/page-of-plan.ts');
      text = pageOfPlan(inputs.project, plan, scenario, invocationOf(paths, flags, inputs.snapshot).wordsFor(plan));
    } else {
      const marks = hasScenarioFlags(flags) ? marksFor(plan, scenario, io) : undefined;
      const diagram = diagramOf(plan);
      const summaries = flags.workspaces && plan.tasks.map(inputs.project.workspacesOf(plan));
      text = PICTURES[format](summaries ? withWorkspaces(diagram, summaries) : diagram, marks);
    }
    const read = [...inputs.snapshot.files.map((file) => file.absolutePath), flags.scenario, flags.config];
    writeOutput(text, flags.out, read, io);
    return EXIT.fine;
  },
};
