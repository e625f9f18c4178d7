import { admissionProblems } from '../../core/admission/admission-problems.ts';
import type { Plan } from '../../core/engine/plan.ts';
import { describePlace } from '../../core/text/span.ts';
import { oneLine } from '../../report/style.ts';
import type { Inputs } from './inputs.ts';
import type { Io } from './io.ts';

/**
 * Warns if Tekton would reject these pipelines. The model ignores a misspelt key, so they would seem to work.
 * Returns whether there was anything to say.
 */
export function warnOfRejections(
  plans: readonly Plan[],
  { snapshot, featureFlags }: Pick<Inputs, 'snapshot' | 'featureFlags'>,
  io: Io,
): boolean {
  const resources = new Set(plans.flatMap(({ owner, runResource }) => [owner, runResource ?? owner]));
  const problems = [...resources]
    .filter((resource) => snapshot.patched?.has(resource) !== true)
    .flatMap(
      (resource) =>
        admissionProblems(resource, { tekton: snapshot.tekton, featureFlags }).find(({ rejected }) => rejected) ?? [],
    );
  // A document that could not be read may be the run or the Task that was meant.
  const files = new Set([...resources].map(({ file }) => file));
  const unread = snapshot.problems.filter(({ kind, place }) => kind !== 'duplicate-key' && files.has(place.file));
  for (const { place, message } of [...unread, ...problems])
    io.err.write(`warning: ${oneLine(`${describePlace(place)}: ${message}`)}; plumbline check says more\n`);
  return unread.length + problems.length > 0;
}
