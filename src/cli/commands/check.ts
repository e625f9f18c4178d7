import { Option } from 'commander';
import { findingJson } from '../../report/findings-json.ts';
import { countBySeverity, findingsText } from '../../report/findings-text.ts';
import { toJsonText } from '../../report/style.ts';
import { checkProject } from '../../rules/check.ts';
import { InputError } from '../../source/input-error.ts';
import { type CommandDefinition, formatOption, PATHS_ARGUMENT } from '../command.ts';
import { addInputFlags, type InputFlags, loadInputs } from '../inputs.ts';
import { invocationOf } from '../invocation.ts';
import { colorsOf, EXIT } from '../io.ts';

interface Flags extends InputFlags {
  readonly format: 'text' | 'json';
  readonly preset?: 'when-guidelines';
}

export const command: CommandDefinition<Flags> = {
  summary: 'What is wrong, on any path that these pipelines can take?',
  examples: [
    ['plumbline check', 'every Tekton file in and below this folder'],
    ['plumbline check pipelines tasks --preset when-guidelines', 'fail on a breach of the guidelines'],
    ['helm template chart | plumbline check -', 'what a chart renders'],
  ],
  configure(cli) {
    cli
      .argument(...PATHS_ARGUMENT)
      .addOption(formatOption(['text', 'json']))
      .addOption(new Option('--preset <name>', 'make the when/ rules errors').choices(['when-guidelines']));
    addInputFlags(cli);
  },
  async run(paths, flags, io) {
    const { project, config, semantics, featureFlags } = await loadInputs(paths, flags, io);
    const findings = checkProject(project, {
      ...config,
      preset: flags.preset ?? config.preset,
      semantics,
      featureFlags,
    });
    const errors = countBySeverity(findings, 'error');
    if (project.resources.length === 0 && errors === 0)
      throw new InputError(`found no Tekton resources in ${paths.join(', ') || 'this folder'}`);
    const totals = { files: project.files.length, resources: project.resources.length, hidden: 0 };
    if (flags.format === 'json')
      io.out.write(toJsonText({ version: 1, findings: findings.map(findingJson), checked: totals }));
    else io.out.write(findingsText(findings, totals, invocationOf(paths, flags, project), colorsOf(io, io.out)));
    return errors > 0 ? EXIT.failed : EXIT.fine;
  },
};
