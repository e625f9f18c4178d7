/**
 * The params, results, context variables and workspaces that decide a pipeline's guards, with values to try for each.
 */
import { boundValue } from '../engine/bindings.ts';
import type { Plan } from '../engine/plan.ts';
import { UNKNOWN_FACTS } from '../shell/summarize-paths.ts';
import type { Value } from '../tekton/value.ts';
import { referencesIn } from './conditions.ts';
import { collectDomains, enumeratedValues, usualBindings } from './domains.ts';
import type { InputTarget } from './inputs.ts';
import type { FactsOf } from './written-results.ts';

export type GuardInput = (
  | Exclude<InputTarget, { kind: 'reason' }>
  | { readonly kind: 'workspace'; readonly name: string }
) & {
  readonly label: string;
  /** The values worth offering to a user, the usual one first. */
  readonly values: readonly Value[];
  /** Other values are possible too. */
  readonly open: boolean;
};

export function guardInputs(plan: Plan, factsOf: FactsOf = () => UNKNOWN_FACTS): GuardInput[] {
  const valued = [...collectDomains([plan], factsOf).byId.values()].flatMap(({ input, options }): GuardInput[] => {
    if (input.kind === 'reason') return [];
    const closed = enumeratedValues(plan, input, factsOf);
    // A result with no known constants gets "any other" first, since its placeholder behaves like that.
    const usual = input.kind === 'result' ? (closed?.[0] ?? options.at(-1)) : boundValue(usualBindings(plan), input);
    const offered: Value[] = [...(usual === undefined ? [] : [usual]), ...(closed ?? options)];
    const values = new Map(offered.map((value) => [JSON.stringify(value), value]));
    return [{ ...input, values: [...values.values()], open: closed === undefined }];
  });
  const read = plan.tasks
    .flatMap((task) => task.guards.flatMap(referencesIn))
    .flatMap(({ target }) => (target.kind === 'workspace' ? target.name : []));
  const workspaces = plan.workspaces.filter(
    ({ name, optional }) => optional && read.includes(name) && usualBindings(plan).workspaces.get(name) !== true,
  );
  return [
    ...valued,
    ...workspaces.map(({ name }): GuardInput => ({
      kind: 'workspace',
      name,
      label: `workspaces.${name}.bound`,
      values: ['false', 'true'],
      open: false,
    })),
  ];
}
