/** Runs rules so that one which throws costs only what it would have said of one resource. */
import type { Plan } from '../engine/plan.ts';
import type { Resource } from '../tekton/model.ts';
import { Cancelled, stopIfCancelled } from '../text/cancellation.ts';
import { InputError } from '../text/input-error.ts';
import { limitProblem, planFile, splitByResource } from './planned-file.ts';
import type { CheckContext, FileRule, Problem, ProjectContext, ProjectRule } from './rule.ts';

/** A bug of ours: a rule threw. */
export interface RuleCrash {
  readonly rule: string;
  /** What it was looking at, if that was one resource. */
  readonly resource: Resource | undefined;
  readonly error: unknown;
}

/** What some rules gave. Each problem comes with the id of its rule. */
export interface RuleOutput {
  readonly problems: (readonly [rule: string, problem: Problem])[];
  readonly crashes: RuleCrash[];
}

/** Adds the problems only if the rule gets to its end, and otherwise returns what it threw. */
function collect(id: string, check: () => Iterable<Problem>, output: RuleOutput): { error: unknown } | undefined {
  const before = output.problems.length;
  try {
    for (const problem of check()) output.problems.push([id, problem]);
    return undefined;
  } catch (error) {
    if (error instanceof Cancelled) throw error;
    output.problems.length = before;
    return { error };
  }
}

function runOnEachResource(rule: FileRule, context: CheckContext, output: RuleOutput): void {
  for (const part of splitByResource(context)) {
    const thrown = collect(rule.id, () => rule.check({ ...context, ...part }), output);
    const [resource] = part.resources;
    if (thrown === undefined) continue;
    // The engine refuses a matrix that is over the limit only when a run gets to it.
    if (thrown.error instanceof InputError && resource !== undefined) {
      const { message, place } = limitProblem(thrown.error, resource.nameNode);
      output.problems.push(['yaml/limit', { message, place }]);
    } else {
      output.crashes.push({ rule: rule.id, resource, error: thrown.error });
    }
  }
}

export function runFileRules(rules: readonly FileRule[], context: CheckContext): RuleOutput {
  const output: RuleOutput = { problems: [], crashes: [] };
  for (const rule of rules) {
    stopIfCancelled(context.cancellation);
    if (collect(rule.id, () => rule.check(context), output) !== undefined) runOnEachResource(rule, context, output);
  }
  return output;
}

/** Plans a file's resources anew and runs the rules on them, for a context with other resources, Tasks or release. */
export function replanAndRun(
  rules: readonly FileRule[],
  context: CheckContext,
  pin = (plan: Plan): Plan => plan,
): RuleOutput {
  const parts = { resources: [...context.resources], otherDocuments: [], problems: [] };
  return runFileRules(rules, { ...context, ...planFile(parts, context, pin) });
}

export function runProjectRule(rule: ProjectRule, context: ProjectContext): RuleOutput {
  const output: RuleOutput = { problems: [], crashes: [] };
  const thrown = collect(rule.id, () => rule.check(context), output);
  if (thrown !== undefined) output.crashes.push({ rule: rule.id, resource: undefined, error: thrown.error });
  return output;
}
