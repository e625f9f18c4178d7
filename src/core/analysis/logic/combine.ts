/** Connectives for any logic, so that a question can be put to formulas and to one run alike. */
import type { Logic, Table } from '../../engine/decision-table.ts';

export function constant<Truth>(logic: Logic<Truth>, value: boolean): Truth {
  return value ? logic.true : logic.not(logic.true);
}

export function all<Truth>(logic: Logic<Truth>, parts: readonly Truth[]): Truth {
  let result = logic.true;
  for (let at = 0; at < parts.length; at++) result = logic.and(result, parts[at] as Truth);
  return result;
}

export function any<Truth>(logic: Logic<Truth>, parts: readonly Truth[]): Truth {
  let result = logic.not(logic.true);
  for (let at = 0; at < parts.length; at++) result = logic.or(result, parts[at] as Truth);
  return result;
}

export function atMost<Truth>(logic: Logic<Truth>, limit: number, parts: readonly Truth[]): Truth {
  // moreThan[n]: more than n of the parts so far hold.
  let moreThan = Array.from({ length: limit + 1 }, () => constant(logic, false));
  for (const part of parts) {
    const before = moreThan;
    moreThan = before.map((reached, count) => logic.or(reached, logic.and(part, before[count - 1] ?? logic.true)));
  }
  return logic.not(moreThan[limit] ?? logic.true);
}

/** For each answer of a decision table, the condition under which the table gives it. */
export function answerConditions<Answer, Truth>(logic: Logic<Truth>, table: Table<Answer, Truth>): Map<Answer, Truth> {
  const given = new Map<Answer, Truth>();
  let noLineYet = logic.true;
  for (const [answer, condition] of table) {
    given.set(answer, logic.or(given.get(answer) ?? constant(logic, false), logic.and(noLineYet, condition)));
    noLineYet = logic.and(noLineYet, logic.not(condition));
  }
  return given;
}
