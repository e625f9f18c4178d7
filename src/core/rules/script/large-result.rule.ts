import { hasOption, operandsIn } from '../../steps/programs/arguments.ts';
import { MAY_BE_UNBOUNDED } from '../../steps/programs/output.ts';
import { pathFrom, placeOfSite } from '../../steps/seen-command.ts';
import type { KnownOutput } from '../../steps/survey.ts';
import type { FeatureFlags } from '../../tekton/feature-flags.ts';
import { maxResultSize, MESSAGE_BYTES } from '../../tekton/result-size.ts';
import { contains } from '../../text/span.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { factsOfTask, taskUsesIn } from './task-uses.ts';

/** A cluster that allows this much was set up for large results. */
const AMPLE_BYTES = 65_536;

/** `max-result-size` counts only where results travel in a sidecar's log. */
function limitUnder(flags: FeatureFlags): { bytes: number; text: string } {
  if (flags?.['results-from']?.toLowerCase() !== 'sidecar-logs')
    return { bytes: MESSAGE_BYTES, text: `a step's results hold ${MESSAGE_BYTES} bytes at most` };
  const bytes = maxResultSize(flags);
  return { bytes, text: `max-result-size is ${bytes} bytes` };
}

/** A result with such a name is meant to hold one word. */
const ONE_WORD = /(?:name|project|file|dir|folder|path|version|token|id|url|sha|digest|status|ip)$/i;

/** Output that has no bound, but is most often a word or two. */
function isMostlyShort({ command: { name, args, folder } }: KnownOutput, result: string): boolean {
  if (name === 'curl' || name === 'wget') return ONE_WORD.test(result) || hasOption(args, /^(?:-T|--upload-file)$/);
  if (name !== 'ls' || hasOption(args, /^-[a-zA-Z]*[Rl]/)) return false;
  // `ls` of one folder is how a script finds the name of what a build has put there.
  const isOfOneFolder = operandsIn(args).some((path) => !/^\/workspace\/[^/]+$/.test(pathFrom(folder, path)));
  return ONE_WORD.test(result) || (isOfOneFolder && !/s$|list/i.test(result));
}

export const rule: Rule = {
  id: 'script/large-result',
  level: 'warning',
  summary: 'Output of unbounded size goes into a result',
  *check(context): Iterable<Problem> {
    const limit = limitUnder(context.featureFlags);
    if (limit.bytes >= AMPLE_BYTES) return;
    for (const use of taskUsesIn(context).filter(({ isOwn }) => isOwn)) {
      for (const { name, writer, outputs } of factsOfTask(context, use).resultsFedBy(MAY_BE_UNBOUNDED)) {
        const output = outputs.find(({ unbounded, mostBytes = Infinity }) => unbounded && mostBytes > limit.bytes);
        if (output === undefined) continue;
        const [printed, written] = [placeOfSite(output.command.site), placeOfSite(writer.site)];
        // What a StepAction does by itself is reported where that stands.
        if (![printed, written].some((place) => place.file === use.holder.file && contains(use.holder.node, place)))
          continue;
        yield {
          message: `the task fails once the result ${quote(name)} grows too long: it holds ${output.unbounded}, and ${limit.text}`,
          place: printed,
          label: output.mostBytes
            ? `up to ${output.mostBytes} bytes of this are kept`
            : 'nothing bounds what this prints',
          related: written.start === printed.start ? [] : [{ place: written, label: 'it goes into the result here' }],
          help: `write it to a workspace, or keep only what is needed${output.unbounded === 'a log' ? ', as with "tail -c 1000"' : ''}`,
          atMost: isMostlyShort(output, name) ? 'info' : undefined,
          ...use.names,
        };
      }
    }
  },
};
