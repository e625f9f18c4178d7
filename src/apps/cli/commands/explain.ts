import { Analysis } from '../../../core/analysis/analysis.ts';
import { explain } from '../../../core/analysis/explain.ts';
import { scriptFacts } from '../../../core/analysis/written-results.ts';
import { requireTask } from '../../../core/formats/check-scenario.ts';
import { InputError } from '../../../core/text/input-error.ts';
import { explanationJson, explanationText } from '../../../report/explanation.ts';
import { toJsonText } from '../../../report/style.ts';
import { type CommandDefinition, formatOption, PATHS_ARGUMENT, pipelineOption } from '../command.ts';
import { addInputFlags, type InputFlags, loadInputs } from '../inputs.ts';
import { invocationOf } from '../invocation.ts';
import { colorsOf, EXIT } from '../io.ts';
import { addPinFlags, type PinFlags, pinner } from '../pin-flags.ts';
import { warnOfRejections } from '../rejections.ts';

interface Flags extends InputFlags, PinFlags {
  readonly pipeline?: string;
  readonly format: 'text' | 'json';
}

export const command: CommandDefinition<Flags> = {
  summary: 'Exactly when does this task run, and what is lost when it does not?',
  examples: [
    ['plumbline explain merge release.yaml', 'its condition, and each way that it is skipped'],
    ['plumbline explain deploy --pipeline release -p env=prod', 'the same, with one param fixed'],
  ],
  configure(cli) {
    cli
      .argument('<task>', 'the name of a pipeline task')
      .argument(...PATHS_ARGUMENT)
      .addOption(pipelineOption());
    addPinFlags(cli);
    cli.addOption(formatOption(['text', 'json']));
    addInputFlags(cli);
  },
  async run([name = '', ...paths], flags, io) {
    const { project, snapshot, featureFlags } = await loadInputs(paths, flags, io);
    const plan = pinner(flags, snapshot)(project.plan(flags.pipeline));
    const task = requireTask(plan, name);
    if (plan.certainAbort !== undefined)
      throw new InputError(`every run ends at once: ${plan.certainAbort.message}`, { place: plan.certainAbort.place });
    warnOfRejections([plan], { snapshot, featureFlags }, io);
    const explanation = {
      ...explain(new Analysis(plan, scriptFacts(snapshot.catalog)), task),
      workspaces: project.workspacesOf(plan)(task),
    };
    if (flags.format === 'json') io.out.write(toJsonText(explanationJson(plan, explanation)));
    else io.out.write(explanationText(plan, explanation, invocationOf(paths, flags, snapshot), colorsOf(io, io.out)));
    return EXIT.fine;
  },
};
