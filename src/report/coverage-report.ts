/** Which outcomes of guards and tasks the tests have covered, as text and JSON. */
import type { Coverage } from '../core/testing/coverage.ts';
import { describePlace, locationOf } from '../core/text/span.ts';
import { type Colors, oneLine } from './style.ts';

type Goals = Coverage['goals'];

function ratio(goals: Goals): string {
  const count = (state: string): number => goals.filter((goal) => goal.state === state).length;
  const impossible = count('impossible') === 0 ? '' : ` (${count('impossible')} more cannot occur)`;
  return `${count('seen')} of ${count('seen') + count('missed')}${impossible}`;
}

export function coverageText(coverages: readonly Coverage[], colors: Colors): string {
  const lines = coverages.flatMap(({ plan, goals }) => [
    colors.bold(`Coverage of ${oneLine(plan.name)}`),
    `  guards true and false: ${ratio(goals.filter(({ guard }) => guard !== undefined))}`,
    `  tasks run and skipped: ${ratio(goals.filter(({ guard }) => guard === undefined))}`,
    ...goals
      .filter(({ state }) => state === 'missed')
      .map(({ task, guard, outcome }) => {
        const what = guard === undefined ? task.name : `the guard of ${task.name}`;
        return `  ${colors.yellow('-')} ${oneLine(what)} is never ${outcome} ${colors.dim(`(${oneLine(describePlace(guard?.place ?? task.place))})`)}`;
      }),
  ]);
  return lines.map((line) => `${line}\n`).join('');
}

export function coverageJson(coverages: readonly Coverage[]): object[] {
  return coverages.flatMap(({ plan, goals }) =>
    goals.map(({ task, guard, outcome, state }) => ({
      pipeline: plan.name,
      task: task.name,
      guard: guard && task.guards.indexOf(guard),
      outcome,
      state,
      ...locationOf(guard?.place ?? task.place),
    })),
  );
}
