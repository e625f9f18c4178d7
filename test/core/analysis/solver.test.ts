import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Circuit, Model, negate } from '../../../src/core/analysis/logic/circuit.ts';
import { all, any, atMost } from '../../../src/core/analysis/logic/combine.ts';
import { Solver } from '../../../src/core/analysis/logic/solver.ts';

const VARIABLES = 7;

test('answers a series of questions as truth tables do', () => {
  const picks = (length) => fc.array(fc.nat(1000), { minLength: length, maxLength: length });
  fc.assert(
    fc.property(fc.array(fc.tuple(picks(12), picks(3)), { minLength: 5, maxLength: 15 }), (rounds) => {
      const circuit = new Circuit();
      const variables = Array.from({ length: VARIABLES }, () => circuit.variable());
      const formulas = [...variables];
      const pick = (n) => {
        const formula = formulas[formulas.length - 1 - (Math.floor(n / 2) % formulas.length)];
        return n % 2 === 1 ? negate(formula) : formula;
      };
      const models = Array.from(
        { length: 2 ** VARIABLES },
        (_, bits) => new Model(circuit, new Set(variables.filter((_, at) => bits & (1 << at)))),
      );
      const satisfiable = (list) => models.some((model) => list.every((formula) => model.holds(formula)));
      const solver = new Solver(circuit);
      for (const [operands, asked] of rounds) {
        for (let at = 0; at < operands.length; at += 3)
          formulas.push(circuit.either(...operands.slice(at, at + 3).map(pick)));
        const requirements = asked.map(pick);
        const solution = solver.solve(requirements, { visits: 1e6 });
        expect(solution.kind).toBe(satisfiable(requirements) ? 'found' : 'impossible');
        if (solution.kind === 'found')
          expect(requirements.every((formula) => solution.model.holds(formula))).toBe(true);
        else
          expect([
            satisfiable(solution.because),
            solution.because.every((each) => requirements.includes(each)),
          ]).toEqual([false, true]);
      }
    }),
    { seed: 1, numRuns: 400 },
  );
});

function pigeonholes(holes) {
  const circuit = new Circuit();
  const seats = Array.from({ length: holes + 1 }, () => Array.from({ length: holes }, () => circuit.variable()));
  const unshared = seats[0].map((_, hole) =>
    atMost(
      circuit,
      1,
      seats.map((row) => row[hole]),
    ),
  );
  return [new Solver(circuit), all(circuit, [...seats.map((row) => any(circuit, row)), ...unshared])];
}

test('refutes what takes many conflicts', () => {
  const [solver, formula] = pigeonholes(6);
  expect(solver.solve([formula], { visits: 5e6 }).kind).toBe('impossible');
});

test('gives up when the budget is spent', () => {
  const [solver, formula] = pigeonholes(12);
  expect(solver.solve([formula], { visits: 1e5 }).kind).toBe('undecided');
});
