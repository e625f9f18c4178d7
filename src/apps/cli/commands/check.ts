import { InvalidArgumentError, Option } from 'commander';
import type { Project } from '../../../core/project/project.ts';
import type { CheckResult } from '../../../core/rules/check.ts';
import type { RuleCrash } from '../../../core/rules/run-rules.ts';
import { InputError } from '../../../core/text/input-error.ts';
import { describePlace } from '../../../core/text/span.ts';
import { countOf, quote } from '../../../core/text/wording.ts';
import { findingJson } from '../../../report/findings-json.ts';
import { type CheckReport, countBySeverity, findingsText } from '../../../report/findings-text.ts';
import { toJsonText } from '../../../report/style.ts';
import { uncheckedJson } from '../../../report/unchecked.ts';
import type { Invocation } from '../../../report/witness-command.ts';
import { bugText } from '../bug-text.ts';
import { type CommandDefinition, formatOption, PATHS_ARGUMENT } from '../command.ts';
import { addInputFlags, type InputFlags, loadProject, loadSettings } from '../inputs.ts';
import { invocationOf } from '../invocation.ts';
import { colorsOf, EXIT, type Io } from '../io.ts';
import { addPinFlags, type PinFlags, pinner } from '../pin-flags.ts';

interface Flags extends InputFlags, PinFlags {
  readonly format: 'text' | 'json' | 'sarif' | 'github' | 'gitlab';
  readonly preset?: 'when-guidelines';
  readonly notes?: boolean;
  readonly maxWarnings?: number;
  readonly baseline?: string;
  readonly writeBaseline?: string;
  readonly fix?: boolean;
  readonly dryRun?: boolean;
}

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

async function check(project: Project, baseline: string | undefined, io: Io): Promise<CheckResult> {
  const result = project.check();
  if (baseline === undefined) return result;
  const findings = (await import('../check-baseline.ts')).withoutBaseline(result.findings, baseline, io.cwd);
  return { ...result, findings, hidden: result.hidden + result.findings.length - findings.length };
}

function crashText({ rule, resource, error }: RuleCrash): string {
  const subject = resource && ` on the ${resource.kind} ${quote(resource.name)} (${describePlace(resource.nameNode)})`;
  return bugText(error, ` in the rule ${rule}${subject ?? ''}`);
}

async function print(report: CheckReport, { format, notes }: Flags, invocation: Invocation, io: Io): Promise<void> {
  const { findings, totals, unchecked } = report;
  if (format === 'text') return io.out.write(findingsText(report, notes === true, invocation, colorsOf(io, io.out)));
  if (format === 'json')
    return io.out.write(
      toJsonText({
        version: 1,
        findings: findings.map(findingJson),
        checked: totals,
        notChecked: uncheckedJson(unchecked),
      }),
    );
  (await import('../check-ci.ts')).printForCodeHost(report, format, invocation, io);
}

export const command: CommandDefinition<Flags> = {
  summary: 'What is wrong, on any path that these pipelines can take?',
  examples: [
    ['plumbline check', 'every Tekton file in and below this folder'],
    ['plumbline check pipelines tasks --preset when-guidelines', 'fail on a breach of the guidelines'],
    ['plumbline check --format github --max-warnings 0', 'annotate a pull request, and fail on warnings too'],
    ['plumbline check --write-baseline plumbline-baseline.json', "accept today's findings, to fail only on new ones"],
    ['plumbline check --render', 'also what the Helm charts and kustomizations give'],
  ],
  configure(cli) {
    cli
      .argument(...PATHS_ARGUMENT)
      .addOption(formatOption(['text', 'json', 'sarif', 'github', 'gitlab']))
      .addOption(new Option('--preset <name>', 'make the when/ rules errors').choices(['when-guidelines']))
      .option('--notes', 'list the notes too: what is true, and probably meant')
      .option('--max-warnings <count>', 'exit with status 1 if there are more warnings than this', wholeNumber)
      .option('--baseline <file>', 'leave out the findings that this file lists')
      .option('--write-baseline <file>', 'record the findings in this file, instead of reporting them')
      .option('--fix', 'mend the findings that have one safe mend')
      .addOption(
        new Option('--dry-run', 'print what --fix would change, as a patch').conflicts(['writeBaseline', 'format']),
      );
    addPinFlags(cli);
    addInputFlags(cli);
  },
  async run(paths, flags, io) {
    const settings = await loadSettings(flags, io);
    const project = await loadProject(paths, flags, settings, io, {
      withoutTestData: true,
      preset: flags.preset ?? settings.config.preset,
      pinning: (snapshot) => pinner(flags, snapshot),
    });
    const baseline = flags.writeBaseline === undefined ? (flags.baseline ?? settings.config.baseline) : undefined;
    const checkNow = (): Promise<CheckResult> => check(project, baseline, io);
    let result = await checkNow();
    if (flags.fix === true || flags.dryRun === true)
      result = await (await import('../check-fix.ts')).applyFixes(project, result, checkNow, flags.dryRun === true, io);
    const { findings, hidden, crashes, unchecked } = result;
    const snapshot = project.snapshot();
    const [errors, warnings] = [countBySeverity(findings, 'error'), countBySeverity(findings, 'warning')];
    const isOnlyTests = unchecked.files.some(({ why }) => why === 'testdata' || why === 'assertion');
    if (snapshot.resources.length === 0 && errors + hidden === 0 && !isOnlyTests) {
      const [note] = findings;
      throw new InputError(
        `found no Tekton resources in ${paths.join(', ') || 'this folder'}${note ? `: ${note.message}` : ''}`,
        note,
      );
    }
    // A baseline that lacks a rule's findings would let them through later as new.
    if (flags.writeBaseline !== undefined && crashes.length === 0) {
      (await import('../check-baseline.ts')).writeBaseline(findings, snapshot.files, flags.writeBaseline, io.cwd);
      io.err.write(
        `Recorded ${countOf(findings.length, 'finding')}. Name the file in --baseline, or as "baseline" in plumbline.yaml.\n`,
      );
      return EXIT.fine;
    }
    const totals = { files: snapshot.files.length, resources: snapshot.resources.length, hidden };
    if (flags.dryRun !== true)
      await print({ findings, totals, unchecked }, flags, invocationOf(paths, flags, snapshot), io);
    const tooManyWarnings = warnings > (flags.maxWarnings ?? Infinity);
    if (tooManyWarnings) io.err.write(`More warnings than --max-warnings ${flags.maxWarnings} allows.\n`);
    for (const crash of crashes) io.err.write(crashText(crash));
    if (crashes.length > 0) return EXIT.bug;
    return errors > 0 || tooManyWarnings ? EXIT.failed : EXIT.fine;
  },
};
