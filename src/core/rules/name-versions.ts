/** On an older Tekton, says which findings an upgrade would end, by running their rules again for later releases. */
import type { Plan } from '../engine/plan.ts';
import { compareVersions, minorOf, NEWEST, RELEASES, type TektonVersion } from '../tekton/releases.ts';
import { cached } from '../text/memoize.ts';
import type { CheckContext, FileRule } from './rule.ts';
import { replanAndRun, type RuleOutput } from './run-rules.ts';

type Found = RuleOutput['problems'][number];

/** The rules that follow a run's scheduling. The others name the releases in their own words, where it matters. */
const OF_SCHEDULING = /^(?:flow|script|when|workspace)\/|^wiring\/timeout$/;

/** A rule may report the same fault as a mere note on another release, and that is then not the same finding. */
function keyOf([rule, { place, task, atMost, unlessEnforced }]: Found): string {
  return `${rule} ${place.file.path} ${place.start} ${task} ${unlessEnforced?.atMost ?? atMost}`;
}

export function withVersionsNamed(
  output: RuleOutput,
  rules: readonly FileRule[],
  context: CheckContext,
  pin?: (plan: Plan) => Plan,
): RuleOutput {
  if (context.tekton === NEWEST) return output;
  const reporting = rules.filter(({ id }) => OF_SCHEDULING.test(id) && output.problems.some(([rule]) => rule === id));
  const keysByRelease = new Map<TektonVersion, Set<string>>();
  const keysOn = (tekton: TektonVersion): Set<string> =>
    cached(
      keysByRelease,
      tekton,
      () => new Set(replanAndRun(reporting, { ...context, tekton }, pin).problems.map(keyOf)),
    );
  const later = RELEASES.filter((release) => compareVersions(release, context.tekton) > 0);
  const problems = output.problems.map((found): Found => {
    const [rule, problem] = found;
    if (!OF_SCHEDULING.test(rule) || keysOn(NEWEST).has(keyOf(found))) return found;
    const ending = later.find((release) => !keysOn(release).has(keyOf(found))) ?? NEWEST;
    return [rule, { ...problem, message: `${problem.message} (only before Tekton ${minorOf(ending)})` }];
  });
  return { ...output, problems };
}
