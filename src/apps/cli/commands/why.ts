import { Option } from 'commander';
import { requireTask } from '../../../core/formats/check-scenario.ts';
import { colorsFor, toJsonText } from '../../../report/style.ts';
import { whyJson, whyText } from '../../../report/why/why-report.ts';
import type { CommandDefinition } from '../command.ts';
import { addInputFlags } from '../inputs.ts';
import { colorsOf, EXIT } from '../io.ts';
import { formatOfName, PICTURE_FORMATS, type PictureFormat, writeOutput } from '../output-file.ts';
import { loadRun, type RunFlags } from '../why-input.ts';

type Format = 'text' | 'json' | PictureFormat;

interface Flags extends RunFlags {
  readonly task?: string;
  readonly format?: Format;
  readonly out?: string;
  readonly saveTest?: string;
}

function formatOf({ format, out = '-' }: Flags): Format {
  if (format !== undefined) return format;
  if (out === '-' || out.endsWith('.txt')) return 'text';
  return out.endsWith('.json') ? 'json' : formatOfName(out);
}

export const command: CommandDefinition<Flags> = {
  summary: 'Why did this run on my cluster end as it did?',
  examples: [
    ['plumbline why --run release-x7k2p -n ci', 'get the run with your kubectl or oc, and explain it'],
    ['plumbline why run.yaml taskruns.yaml pipelines/', 'from a dump; with the sources, it points at their lines'],
    ['plumbline why --run release-x7k2p . --save-test incident.plumbline.yaml', 'turn the incident into a test'],
    ['plumbline why run.yaml taskruns.yaml --out run.html', 'the page, opened on that run'],
  ],
  configure(cli) {
    const format = new Option(
      '--format <format>',
      'how to print the result (default: by the name of --out, else text)',
    );
    cli
      .argument(
        '[paths...]',
        'dumps of runs, and their sources; - for standard input (default: the current folder, or none with --run)',
      )
      .option('--run <name>', 'the PipelineRun: one of those in the dump, or else from the cluster')
      .option('-n, --namespace <name>', "its namespace (default: kubectl's)")
      .option('--task <name>', 'explain only this task, with every link of its chain')
      .addOption(format.choices(['text', 'json', ...PICTURE_FORMATS]))
      .option('-o, --out <file>', 'write to this file instead of standard output')
      .option('--save-test <file>', 'also write a test that replays the run on its source');
    addInputFlags(cli, false);
  },
  async run(paths, flags, io) {
    const format = formatOf(flags);
    const input = await loadRun(paths, flags, io);
    const { explained } = input;
    const only = flags.task === undefined ? undefined : requireTask(explained.state.plan, flags.task);
    let text: string;
    if (format === 'json') text = toJsonText(whyJson(explained, only));
    else if (format === 'text')
      text = whyText(explained, only, (flags.out ?? '-') === '-' ? colorsOf(io, io.out) : colorsFor(false));
    else text = await (await import('../why-output.ts')).drawRun(input, format, flags, io);
    writeOutput(text, flags.out, [...input.readPaths, flags.config], io);
    if (flags.saveTest !== undefined) (await import('../why-output.ts')).saveTest(input, flags.saveTest, io);
    return EXIT.fine;
  },
};
