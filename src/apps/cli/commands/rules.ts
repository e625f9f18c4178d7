import { loadConfig } from '../../../core/formats/config-file.ts';
import { checkLevelSettings, levelOf } from '../../../core/rules/levels.ts';
import { RULES } from '../../../core/rules/registry.ts';
import { InputError } from '../../../core/text/input-error.ts';
import { suggestion } from '../../../core/text/suggest.ts';
import { quote } from '../../../core/text/wording.ts';
import { filesOnDisk } from '../../../host/disk.ts';
import { manualOf } from '../../../report/rule-manual.ts';
import { toJsonText } from '../../../report/style.ts';
import { type CommandDefinition, formatOption } from '../command.ts';
import { colorsOf, EXIT } from '../io.ts';

export const command: CommandDefinition<{ readonly format: 'text' | 'json'; readonly config?: string }> = {
  summary: 'Which rules are there, and what does this one mean?',
  examples: [
    ['plumbline rules flow/skip-cascade', "a rule's manual, with a bad and a good example"],
    ['plumbline rules', 'every rule, at the level that the config gives it'],
  ],
  configure(cli) {
    cli
      .argument('[id]', 'a rule, or a group such as flow')
      .addOption(formatOption(['text', 'json']))
      .option('--config <file>', 'the config to use (default: the nearest plumbline.yaml)');
  },
  async run([wanted], flags, io) {
    const config = await loadConfig(filesOnDisk(io.cwd), flags.config);
    checkLevelSettings(config);
    const group = `${wanted?.replace(/\/\*?$/, '')}/`;
    const rules = RULES.filter(({ id }) => wanted === undefined || id === wanted || id.startsWith(group));
    if (rules.length === 0) {
      const sameName = RULES.find(({ id }) => id.endsWith(`/${wanted}`));
      const help = sameName
        ? `did you mean ${quote(sameName.id)}?`
        : suggestion(
            wanted ?? '',
            RULES.map(({ id }) => id),
          );
      throw new InputError(`there is no rule ${quote(wanted)}`, { help });
    }
    const listed = rules.map((rule) => ({
      id: rule.id,
      level: levelOf(rule, config),
      summary: rule.summary,
      manual: rule.id === wanted ? manualOf(rule.id) : undefined,
    }));
    const { bold } = colorsOf(io, io.out);
    const width = Math.max(...rules.map(({ id }) => id.length));
    const lines = listed.map(
      ({ id, level, summary, manual }) =>
        `${bold(id.padEnd(width))}  ${level.padEnd(7)}  ${summary}\n${manual === undefined ? '' : `\n${manual}\n`}`,
    );
    io.out.write(flags.format === 'json' ? toJsonText({ version: 1, rules: listed }) : lines.join(''));
    return EXIT.fine;
  },
};
