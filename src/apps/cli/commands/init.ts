import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CONFIG_NAMES } from '../../../core/formats/config-file.ts';
import { repositoryFacts } from '../../../core/project/repository-facts.ts';
import { readFeatureFlags } from '../../../core/tekton/feature-flags.ts';
import { parseVersion } from '../../../core/tekton/releases.ts';
import { InputError } from '../../../core/text/input-error.ts';
import { countOf } from '../../../core/text/wording.ts';
import { filesOnDisk } from '../../../host/disk.ts';
import { openProject } from '../../../host/open-project.ts';
import { writeFileAtomically } from '../../../host/write-file.ts';
import { firstConfig } from '../../../report/first-config.ts';
import type { CommandDefinition } from '../command.ts';
import { EXIT } from '../io.ts';

interface Flags {
  readonly dryRun?: boolean;
}

export const command: CommandDefinition<Flags> = {
  summary: 'Write a first config, from what this repository holds.',
  examples: [['plumbline init', 'a commented plumbline.yaml in this folder']],
  configure(cli) {
    cli.option('--dry-run', 'print the config instead of writing it');
  },
  async run(_, { dryRun = false }, io) {
    const existing = CONFIG_NAMES.find((name) => existsSync(join(io.cwd, name)));
    if (existing !== undefined && !dryRun)
      throw new InputError(`${existing} exists, and init never overwrites`, {
        help: '--dry-run prints what it would write',
      });
    const files = filesOnDisk(io.cwd);
    const facts = repositoryFacts(files);
    // The counts in the comments must be those of a check under the new config.
    const [release] = facts.releases.size === 1 ? facts.releases.keys() : [];
    const [flagFile] = facts.flagFiles.length === 1 ? facts.flagFiles : [];
    const settings = {
      tekton: release === undefined ? undefined : parseVersion(release).version,
      featureFlags: flagFile === undefined ? undefined : readFeatureFlags(files.readWhole(flagFile)),
    };
    const project = await openProject(files, { ...settings, paths: ['.'], withoutTestData: true }, { env: io.env });
    const text = firstConfig(facts, project.check());
    if (dryRun) {
      io.out.write(text);
    } else {
      writeFileAtomically(join(io.cwd, 'plumbline.yaml'), text, { overwrite: false });
      const found = countOf(project.snapshot().resources.length, 'Tekton resource');
      io.err.write(`Found ${found}, and wrote plumbline.yaml. Read it once, then run: plumbline check\n`);
    }
    return EXIT.fine;
  },
};
