/** Removes from a witness whatever is not needed to show its finding. */
import type { Scenario, TaskScenario } from '../engine/scenario.ts';
import { withoutEmptyKeys } from './scenario-of.ts';

/** Each try is a whole simulation, so a long scenario is only shrunk so far. */
const MOST_TRIES = 60;

function without<Item>(record: Readonly<Record<string, Item>> | undefined, name: string): Record<string, Item> {
  return Object.fromEntries(Object.entries(record ?? {}).filter(([key]) => key !== name));
}

/** The values that a result can have in a real run, where a script's constants say. */
type ValuesOf = (task: string, result: string) => readonly string[];

function withResults(scenario: Scenario, task: string, results: TaskScenario['results']): Scenario {
  return {
    ...scenario,
    tasks: withoutEmptyKeys({ ...scenario.tasks, [task]: withoutEmptyKeys({ ...scenario.tasks?.[task], results }) }),
  };
}

/**
 * The solver has already minimised the choices. This shortens the finish order, and drops results whose value makes no
 * difference.
 */
export function shrink(
  scenario: Scenario,
  shows: (candidate: Scenario) => boolean,
  valuesOf: ValuesOf | undefined,
): Scenario {
  let smallest = scenario;
  let tries = 0;
  const stillShows = (candidate: Scenario): boolean => tries++ < MOST_TRIES && shows(candidate);
  const tryOrder = (finishOrder: readonly string[]): void => {
    if (finishOrder.length < (smallest.finishOrder?.length ?? 0) && stillShows({ ...smallest, finishOrder }))
      smallest = { ...smallest, finishOrder };
  };
  tryOrder(scenario.finishOrder?.slice(-1) ?? []);
  for (const [task, listed] of valuesOf === undefined ? [] : Object.entries(scenario.tasks ?? {})) {
    for (const [result, value] of Object.entries(listed.results ?? {})) {
      const rest = without(smallest.tasks?.[task]?.results, result);
      const others = (valuesOf?.(task, result) ?? [])
        .filter((other) => other !== value)
        .map((other) => ({ ...rest, [result]: other }));
      if ([rest, ...others].every((results) => stillShows(withResults(smallest, task, results))))
        smallest = withResults(smallest, task, rest);
    }
  }
  for (const name of smallest.finishOrder ?? []) tryOrder(smallest.finishOrder?.filter((each) => each !== name) ?? []);
  return withoutEmptyKeys(smallest);
}
