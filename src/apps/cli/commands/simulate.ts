import { missingParams } from '../../../core/engine/placeholders.ts';
import { simulate } from '../../../core/engine/simulate.ts';
import { startedPlans } from '../../../core/events/event-run.ts';
import { eventJson, eventText } from '../../../report/event-report.ts';
import { outcomeJson } from '../../../report/outcome-json.ts';
import { outcomeText } from '../../../report/outcome-text.ts';
import { unknownTaskNotes } from '../../../report/run-notes.ts';
import { toJsonText } from '../../../report/style.ts';
import { type CommandDefinition, formatOption, PATHS_ARGUMENT } from '../command.ts';
import { addEventFlags, type EventFlags, givenEvent } from '../event-flags.ts';
import { addInputFlags, type InputFlags, loadInputs } from '../inputs.ts';
import { colorsOf, EXIT } from '../io.ts';
import { warnOfRejections } from '../rejections.ts';
import { addScenarioFlags, loadScenarioFile, runsOfEvent, scenarioFor, type ScenarioFlags } from '../scenario-flags.ts';

interface Flags extends InputFlags, ScenarioFlags, EventFlags {
  readonly format: 'text' | 'json';
  readonly verbose?: boolean;
}

export const command: CommandDefinition<Flags> = {
  summary: 'What happens in this scenario, and why?',
  examples: [
    ['plumbline simulate release.yaml -p mode=slow', 'every task succeeds; the guards decide the rest'],
    ['plumbline simulate --result probe.changed=no --fail build', 'set what tasks write, and which fail'],
    ['plumbline simulate --scenario docs-only.yaml --format json', 'the outcome, for a script'],
    ['plumbline simulate --event pull_request --branch main --changed docs/a.md', 'which runs start, and why'],
    ['plumbline simulate --payload push.json', "the same for a webhook's body, and for an EventListener"],
  ],
  configure(cli) {
    cli.argument(...PATHS_ARGUMENT);
    addScenarioFlags(cli);
    addEventFlags(cli);
    cli
      .addOption(formatOption(['text', 'json']))
      .option('-v, --verbose', 'list the params of each task, and where each result came from');
    addInputFlags(cli);
  },
  async run(paths, flags, io) {
    const inputs = await loadInputs(paths, flags, io);
    const file = await loadScenarioFile(flags, io);
    const [name, event] = [flags.pipeline ?? file.data.pipeline, givenEvent(flags, file.data.event)];
    if (event !== undefined) {
      const runs = runsOfEvent(event, name, inputs, io);
      const plans = startedPlans(runs);
      warnOfRejections(plans, inputs, io);
      const simulations = new Map(
        plans.map((each) => [each, simulate(each, scenarioFor(each, file, flags, inputs, io, plans))]),
      );
      const simulated = runs.map((run) => ({ ...run, simulation: run.plan && simulations.get(run.plan) }));
      const options = { colors: colorsOf(io, io.out), verbose: flags.verbose };
      io.out.write(flags.format === 'json' ? toJsonText(eventJson(simulated)) : eventText(simulated, options));
      return EXIT.fine;
    }
    const plan = inputs.project.plan(name);
    const scenario = scenarioFor(plan, file, flags, inputs, io);
    warnOfRejections([plan], inputs, io);
    const simulation = simulate(plan, scenario);
    if (flags.format === 'json') {
      io.out.write(toJsonText(outcomeJson(simulation)));
      return EXIT.fine;
    }
    const style = { colors: colorsOf(io, io.out), verbose: flags.verbose, notes: unknownTaskNotes(simulation.state) };
    if (simulation.state.abort?.reason === 'ParameterMissing') {
      // Ending at once is seldom what the user wants to see, so the run is also shown with placeholders.
      const filled = simulate(plan, {
        ...scenario,
        params: { ...scenario.params, ...missingParams(plan, scenario.params) },
      });
      io.out.write(
        `${outcomeText(simulation, { colors: style.colors })}\nWith placeholders for the missing params (--fill-params):\n\n${outcomeText(filled, style)}`,
      );
    } else {
      io.out.write(outcomeText(simulation, style));
    }
    return EXIT.fine;
  },
};
