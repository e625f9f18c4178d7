/** A scenario as a `simulate` command that can be pasted. */
import { missingParams } from '../core/engine/placeholders.ts';
import type { Plan } from '../core/engine/plan.ts';
import type { Scenario } from '../core/engine/scenario.ts';
import { own, type Value } from '../core/tekton/value.ts';
import { shellWord } from '../core/text/wording.ts';

/** How the user called us: the paths and flags that make `simulate` see the same pipeline. */
export interface Invocation {
  /** The command-line arguments that select this plan. */
  wordsFor(plan: Plan): readonly string[];
  /** The arguments that select all the files. */
  readonly wordsForAll?: readonly string[];
}

function flagValue(value: Value): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** Required params that only hold their placeholders are folded into one `--fill-params`. */
export function scenarioFlags(plan: Plan, scenario: Scenario): string[] {
  const placeholders = missingParams(plan, {});
  const params = Object.entries(scenario.params ?? {});
  const chosen = params.filter(
    ([name, value]) =>
      own(placeholders, name) === undefined ||
      flagValue(own(placeholders, name) ?? '') !== flagValue(value) ||
      plan.params.some((param) => param.name === name && param.allowed.length > 0),
  );
  const words = chosen.length < params.length ? ['--fill-params'] : [];
  for (const [name, value] of chosen) words.push('-p', `${name}=${flagValue(value)}`);
  for (const name of scenario.workspaces ?? []) words.push('-w', `name=${name}`);
  if (scenario.namespace !== undefined) words.push('--namespace', scenario.namespace);
  if (scenario.runName !== undefined) words.push('--run-name', scenario.runName);
  for (const [task, { status, reason, results }] of Object.entries(scenario.tasks ?? {})) {
    if (status === 'Failed') words.push('--fail', reason === undefined ? task : `${task}=${reason}`);
    for (const [name, value] of Object.entries(results ?? {})) {
      if (value !== null) words.push('--result', `${task}.${name}=${flagValue(value)}`);
      else if (status !== 'Failed') words.push('--unwritten', `${task}.${name}`);
    }
  }
  if (scenario.finishOrder?.length) words.push('--finish-order', scenario.finishOrder.join(','));
  return words;
}

export function witnessCommand(plan: Plan, scenario: Scenario, invocation: Invocation): string {
  return ['plumbline', 'simulate', ...invocation.wordsFor(plan), ...scenarioFlags(plan, scenario)]
    .map(shellWord)
    .join(' ');
}
