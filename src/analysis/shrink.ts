/** Takes out of a scenario whatever it can do without. */
import type { Scenario } from '../engine/scenario.ts';
import { tidy } from './scenario-of.ts';

/** Each try is a whole simulation, so a long scenario is only shrunk so far. */
const MOST_TRIES = 60;

function without<Item>(record: Readonly<Record<string, Item>> | undefined, name: string): Record<string, Item> {
  return Object.fromEntries(Object.entries(record ?? {}).filter(([key]) => key !== name));
}

type Cut = (scenario: Scenario) => Scenario;

function orderCuts(order: readonly string[]): Cut[] {
  const only =
    (names: readonly string[]): Cut =>
    (scenario) =>
      (scenario.finishOrder?.length ?? 0) > names.length ? { ...scenario, finishOrder: names } : scenario;
  const dropping =
    (name: string): Cut =>
    (scenario) =>
      scenario.finishOrder?.includes(name)
        ? { ...scenario, finishOrder: scenario.finishOrder.filter((each) => each !== name) }
        : scenario;
  return [only([]), only(order.slice(-1)), ...order.map(dropping)];
}

function resultCuts({ tasks }: Scenario): Cut[] {
  return Object.entries(tasks ?? {}).flatMap(([task, { results }]) =>
    Object.keys(results ?? {}).map((result): Cut => (scenario) => {
      const listed = tidy({ ...scenario.tasks?.[task], results: without(scenario.tasks?.[task]?.results, result) });
      return { ...scenario, tasks: tidy({ ...scenario.tasks, [task]: listed }) };
    }),
  );
}

/** The solver has made the choices few. What is left to cut is order, and results that a script would write anyway. */
export function shrink(
  scenario: Scenario,
  stillShows: (candidate: Scenario) => boolean,
  cutsResults: boolean,
): Scenario {
  let smallest = scenario;
  let tries = 0;
  for (const cut of [
    ...orderCuts(scenario.finishOrder ?? []).slice(0, 2),
    ...(cutsResults ? resultCuts(scenario) : []),
    ...orderCuts(scenario.finishOrder ?? []).slice(2),
  ]) {
    const candidate = cut(smallest);
    if (candidate !== smallest && tries++ < MOST_TRIES && stillShows(candidate)) smallest = candidate;
  }
  return tidy(smallest);
}
