/** Prints the findings of `check` for a code host. */
import { appendFileSync } from 'node:fs';
import { repositoryRoot } from '../../core/files/gitignore.ts';
import { resolve } from '../../core/files/paths.ts';
import { causeOf } from '../../core/text/input-error.ts';
import { filesOnDisk } from '../../host/disk.ts';
import { findingsGithub, githubSummary } from '../../report/ci/github.ts';
import { findingsGitlab } from '../../report/ci/gitlab.ts';
import { findingsSarif } from '../../report/ci/sarif.ts';
import { type CheckReport, summaryText } from '../../report/findings-text.ts';
import { colorsFor, oneLine } from '../../report/style.ts';
import type { Invocation } from '../../report/witness-command.ts';
import { colorsOf, type Io } from './io.ts';

const FORMATS = { sarif: findingsSarif, github: findingsGithub, gitlab: findingsGitlab };

export function printForCodeHost(
  report: CheckReport,
  format: keyof typeof FORMATS,
  invocation: Invocation,
  io: Io,
): void {
  const context = { root: repositoryRoot(filesOnDisk(io.cwd), resolve(io.cwd)) ?? io.cwd, invocation };
  io.out.write(FORMATS[format](report.findings, context));
  io.err.write(summaryText(report, colorsOf(io, io.err)));
  const summaryPath = io.env.GITHUB_STEP_SUMMARY;
  if (format !== 'github' || !summaryPath) return;
  const totals = summaryText(report, colorsFor(false));
  try {
    appendFileSync(resolve(io.cwd, summaryPath), githubSummary(report.findings, totals, context));
  } catch (error) {
    // The findings are out, and they alone decide the exit status.
    io.err.write(`cannot write the step's summary to ${oneLine(summaryPath)}: ${causeOf(error)}\n`);
  }
}
