import { expect } from "chai";
import fc from "fast-check";
import { conditionOf } from "../../../../src/programs/contract/circuit/evm/state";
import type { TracedRead } from "../../../../src/programs/contract/circuit/evm/world";
import { assertNoLeak } from "../../../../src/programs/contract/circuit/leaks";
import { NotCompilableError } from "../../../../src/programs/contract/circuit/refusal";
import * as math from "../../../../src/programs/contract/circuit/terms/arithmetic";
import { demand } from "../../../../src/programs/contract/circuit/terms/facts";
import { add, scale, subtract } from "../../../../src/programs/contract/circuit/terms/linear";
import { any, equal, isZero, less, not, select } from "../../../../src/programs/contract/circuit/terms/logic";
import { masked, shiftLeft, slice } from "../../../../src/programs/contract/circuit/terms/pack";
import { ANY, Graph, type Term } from "../../../../src/programs/contract/circuit/terms/term";
import { evaluate } from "./evaluate";
import { SEED } from "./harness";

const RUNS = 10_000;
const ARGUMENTS = [
  { range: { min: 0n, max: 3n }, values: [0n, 1n, 2n, 3n] },
  { range: { min: -2n, max: 1n }, values: [-2n, -1n, 0n, 1n] },
  { range: { min: 0n, max: 1n }, values: [0n, 1n] },
  { range: ANY, values: [0n, 1n, 2n, 2n ** 255n, 2n ** 255n + 1n, -1n] },
];
const CALLS = ARGUMENTS.reduce<bigint[][]>(
  (calls, { values }) => calls.flatMap((call) => values.map((value) => [...call, value])),
  [[]],
);
const NUMBERS = [0n, 1n, 2n, 3n, 6n, -1n, -2n, 2n ** 254n, 2n ** 255n];
const PLACES = [0, 1, 2, 3, 128, 253, 254, 255, 1];

const OPERATIONS: ((a: Term, b: Term, c: Term, n: number) => Term)[] = [
  (a, _, __, n) => a.graph.constant(NUMBERS[n]),
  (a, _, __, n) => add(a, NUMBERS[n]),
  (a, _, __, n) => scale(a, NUMBERS[n]),
  (a, _, __, n) => masked(a, BigInt.asUintN(256, NUMBERS[n])),
  (a, _, __, n) => slice(a, PLACES[n]),
  (a, _, __, n) => shiftLeft(a, PLACES[n]),
  (a, _, __, n) => less(a, a.graph.constant(NUMBERS[n])),
  (a, b, _, n) => less(a, b, n % 2 === 0),
  (a, b, _, n) => math.bitwise((["and", "or", "xor"] as const)[n % 3], a, b),
  (a, b) => add(a, b),
  (a, b, c) => select(isZero(a), b, c),
  (a, b) => select(isZero(a), b, a.graph.constant(0)),
  isZero,
  subtract,
  equal,
  math.multiply,
  math.divide,
  math.modulo,
];

const index = fc.noBias(fc.nat(999));
const programs = fc.record({
  steps: fc.array(fc.tuple(index, index, index, index, index), { minLength: 2, maxLength: 8 }),
  required: fc.array(index, { maxLength: 1 }),
  returned: fc.array(index, { minLength: 1, maxLength: 4 }),
  paths: fc.array(fc.array(index, { maxLength: 2 }), { minLength: 1, maxLength: 2 }),
  slot: index,
});

describe("the check for leaks", () => {
  it("passes no read that differs between two calls with the same result", () => {
    const counts = { refused: 0, varying: 0 };
    for (const program of fc.sample(programs, { seed: SEED, numRuns: RUNS })) {
      const graph = new Graph();
      const terms = ARGUMENTS.map(({ range }, word) =>
        graph.fresh("input", [], [], range, { from: "calldata", argument: `${word}`, word, shift: 0 }),
      );
      const pick = (i: number) => terms[i % terms.length];
      const test = (i: number) => (i < 500 ? isZero(pick(i)) : not(isZero(pick(i))));
      for (const [op, a, b, c, n] of program.steps)
        terms.push(OPERATIONS[op % OPERATIONS.length](pick(a), pick(b), pick(c), n % NUMBERS.length));
      if (!program.required.every((i) => demand(test(i), "required"))) continue;

      const [zero, slot, outputs] = [graph.constant(0), pick(program.slot), program.returned.map(pick)];
      const uses = program.paths.map((turns) => ({
        path: turns.map((i) => ({ condition: test(i), branch: {} })),
        place: "the test",
      }));
      const location = [zero, zero, zero, slot] as const;
      const read: TracedRead = { kind: "storage", location, value: zero, isFixed: false, uses };
      try {
        assertNoLeak([read], outputs);
      } catch (error) {
        if (!(error instanceof NotCompilableError)) throw error;
        counts.refused++;
        continue;
      }

      const isMade = uses.map(({ path }) => conditionOf(graph, path)).reduce(any);
      const shownByResult = new Map<string, string>();
      for (const call of CALLS) {
        const values = evaluate(graph, ({ id }) => call[id]);
        if (values === undefined) continue;
        const result = outputs.map(({ id }) => values[id]).join();
        const shown = values[isMade.id] ? String(values[slot.id]) : "not made";
        if (!shownByResult.has(result)) shownByResult.set(result, shown);
        if (shownByResult.get(result) !== shown) expect.fail(`This leaks: ${JSON.stringify(program)}`);
      }
      if (new Set(shownByResult.values()).size > 1) counts.varying++;
    }
    expect(counts.refused).to.be.above(RUNS / 10);
    expect(counts.varying).to.be.above(RUNS / 10);
  });
});
