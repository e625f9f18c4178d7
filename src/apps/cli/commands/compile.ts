import { readFileSync } from 'node:fs';
import { compileSnapshot, DEFAULT_HELPER_IMAGE } from '../../../core/compile/compile.ts';
import { findFiles } from '../../../core/files/find-files.ts';
import { displayPath, resolve } from '../../../core/files/paths.ts';
import type { Catalog } from '../../../core/resolve/catalog.ts';
import type { Resource } from '../../../core/tekton/model.ts';
import { InputError } from '../../../core/text/input-error.ts';
import { countOf, quote, shortList } from '../../../core/text/wording.ts';
import { filesOnDisk } from '../../../host/disk.ts';
import { writeFileAtomically } from '../../../host/write-file.ts';
import { oneLine } from '../../../report/style.ts';
import { type CommandDefinition, PATHS_ARGUMENT } from '../command.ts';
import { type Output, outputsOf, streamOf } from '../compile-output.ts';
import { addInputFlags, type InputFlags, loadInputs } from '../inputs.ts';
import { EXIT } from '../io.ts';
import { protectInputs } from '../protect-inputs.ts';

interface Flags extends InputFlags {
  readonly out?: string;
  readonly check?: boolean;
  readonly helperImage?: string;
}

const OUR_OWN = /plumbline\.ya?ml$/;

function stateOf({ path, bytes }: Output): 'current' | 'stale' | 'missing' {
  try {
    return readFileSync(path).equals(bytes) ? 'current' : 'stale';
  } catch {
    return 'missing';
  }
}

/** Notes the file of each definition that is found, since those are inputs too. */
function recording(catalog: Catalog, paths: Set<string>): Catalog {
  return {
    find(kind, ref, owner) {
      const lookup = catalog.find(kind, ref, owner);
      const found: Resource | undefined = lookup.found;
      const path = found?.file.absolutePath;
      if (path !== undefined) paths.add(path);
      return lookup;
    },
  };
}

export const command: CommandDefinition<Flags> = {
  summary: 'Give me stock Tekton YAML that behaves as the proposed syntax says.',
  examples: [
    ['plumbline compile release.yaml | kubectl apply -f -', 'defaults and whenSkipped, on a stock cluster'],
    ['plumbline compile pipelines/ --out .tekton/', 'one compiled file for each source'],
    ['plumbline compile pipelines/ --out .tekton/ --check', 'in CI: fail if the committed output is stale'],
  ],
  configure(cli) {
    cli
      .argument(...PATHS_ARGUMENT)
      .option('-o, --out <path>', 'the .yaml file or the folder to write (default: standard output)')
      .option('--check', 'write nothing, and fail unless --out is up to date')
      .option(
        '--helper-image <image>',
        `the image of added steps; it needs sh and awk (default: ${DEFAULT_HELPER_IMAGE})`,
      );
    addInputFlags(cli, false);
  },
  async run(paths, flags, io) {
    if (flags.check === true && flags.out === undefined)
      throw new InputError('--check needs --out, the output to compare with');
    const { snapshot, config, semantics, featureFlags } = await loadInputs(paths, flags, io, { asWritten: true });
    const operands = paths.length === 0 ? ['.'] : paths;
    const helperImage = flags.helperImage ?? config.helperImage;
    if (helperImage !== undefined && !/^\S+$/.test(helperImage))
      throw new InputError(`${quote(helperImage)} is not the name of an image`);
    const configPath = config.locate?.([])?.file.absolutePath;
    const given = [...paths, configPath, flags.featureFlags].flatMap((path) =>
      path === undefined ? [] : resolve(io.cwd, path),
    );
    const inputs = new Set([...given, ...snapshot.files.flatMap((file) => file.absolutePath ?? [])]);
    const withResources = new Set(snapshot.resources.map(({ file }) => file));
    // A kustomization or a chart's values may mention Tekton, and a cluster has no use for them.
    const files = compileSnapshot(
      { ...snapshot, catalog: recording(snapshot.catalog, inputs) },
      { semantics, featureFlags, helperImage },
    ).filter(
      ({ source }) =>
        withResources.has(source) || source.absolutePath === undefined || given.includes(source.absolutePath),
    );
    if (files.length === 0) throw new InputError('found no Tekton resource to compile');
    const taken = new Set(files.map(({ source }) => source.absolutePath));
    const leftOut = findFiles(filesOnDisk(io.cwd), operands, { ignored: config.ignored })
      .filter(({ path, named }) => !named && !taken.has(path) && !OUR_OWN.test(path))
      .map(({ path }) => displayPath(path, io.cwd));
    if (leftOut.length > 0)
      io.err.write(
        `${oneLine(`left out, with no Tekton resource: ${shortList(leftOut, 3)}`)}; name a file to pass it through\n`,
      );
    if (flags.out === undefined) {
      io.out.write(streamOf(files));
      return EXIT.fine;
    }
    const outputs = outputsOf(files, flags.out, operands, io.cwd);
    protectInputs(
      outputs.map(({ path }) => path),
      inputs,
      io.cwd,
    );
    const outdated = outputs.filter((output) => stateOf(output) !== 'current');
    const shown = ({ path }: Output): string => oneLine(displayPath(path, io.cwd));
    for (const output of outdated) {
      if (flags.check === true) {
        io.out.write(`${shown(output)} is ${stateOf(output)}\n`);
      } else {
        writeFileAtomically(output.path, output.bytes);
        io.err.write(`wrote ${shown(output)}\n`);
      }
    }
    if (outdated.length === 0) io.err.write(`${countOf(outputs.length, 'file')} up to date\n`);
    else if (flags.check === true) io.err.write('run the same command without --check, and commit what it writes\n');
    return flags.check === true && outdated.length > 0 ? EXIT.failed : EXIT.fine;
  },
};
