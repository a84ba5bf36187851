// Seeded searches for a false proof. Each compares the checker with plain arithmetic, or with runs of the VM.

import { expect } from "chai";
import { equal, type Formula, joined, less } from "../../../../src/programs/cairo/check/formula";
import { Poly } from "../../../../src/programs/cairo/check/polynomial";
import { Solver } from "../../../../src/programs/cairo/check/solver";
import { startZ3 } from "../../../../src/programs/cairo/check/z3";
import { Machine } from "../../../../src/programs/cairo/vm/machine";
import { Fault, felt, PRIME } from "../../../../src/programs/cairo/vm/values";
import { seededRandom } from "../../../../src/support/random";
import { check, compiled, sourceOf } from "./harness";

const EDGES = [
  0n,
  1n,
  2n,
  7n,
  2n ** 128n - 1n,
  2n ** 128n,
  PRIME / 2n,
  PRIME / 2n + 1n,
  PRIME - 2n,
  PRIME - 1n,
];

function picker(seed: number): <T>(items: readonly T[]) => T {
  const random = seededRandom(seed);
  return (items) => items[Math.floor(random() * items.length)];
}

describe("the checker, on random claims", function () {
  this.timeout(600_000);

  it("never finds that facts have no solution, when one was planted", async () => {
    const pick = picker(1);
    const z3 = await startZ3();
    const solver = new Solver(z3, { seconds: 1, at: Infinity }, () => true);
    try {
      for (let round = 0; round < 80; round++) {
        const planted = [0, 1, 2].map(() => pick(EDGES));
        /** A polynomial, and its value by plain arithmetic. */
        const term = (depth: number): [Poly, bigint] => {
          const [id, value, kind] = [pick([0, 1, 2]), pick(EDGES), pick([...(depth ? "+-*cv" : "cvv")])];
          if (kind === "c") return [Poly.of(value), value];
          if (kind === "v") return [Poly.variable(id), planted[id]];
          const [[a, x], [b, y]] = [term(depth - 1), term(kind === "*" ? 0 : depth - 1)];
          if (kind === "*") return [a.times(b), felt(x * y)];
          return kind === "+" ? [a.plus(b), felt(x + y)] : [a.minus(b), felt(x - y)];
        };
        const truth = (): Formula => {
          const [[a, x], [b, y]] = [term(2), term(1)];
          const root = a.minus(Poly.of(x));
          return pick([
            () => less(a, b, x < y),
            () => less(a, Poly.of(x), false),
            () => less(Poly.of(x), a, false),
            () => equal(a, b, x === y),
            () => equal(a, Poly.of(x)),
            // Expanded, so that its factors have to be found again.
            () => equal(root.times(b).plus(1), Poly.of(1)),
            () => joined("or", [equal(a, Poly.of(x)), less(a, b)]),
          ])();
        };
        const answer = await solver.solve({ facts: [truth(), truth(), truth(), truth()], cells: [] }, true);
        expect(answer, `round ${round}`).not.to.equal("none");
      }
    } finally {
      z3.close();
    }
  });

  it("agrees with the VM", async () => {
    const pick = picker(2);
    type Claim = { text: string; holds(values: bigint[]): boolean };
    const comparison = (names: string[]): Claim => {
      // On the right, -1 is no name.
      const [left, right] = [pick([names.length - 1, names.length - 1, 0]), pick([0, 1, -1, -1])];
      const [offset, operator] = [
        pick(right < 0 ? EDGES : [0n, 0n, 1n, PRIME - 1n]),
        pick(["<", "<=", ">", ">=", "!=", "=="] as const),
      ];
      return {
        text: `${names[left]} ${operator} ${names[right] ?? 0} + ${offset}`,
        holds(values) {
          const [x, y] = [values[left], felt((values[right] ?? 0n) + offset)];
          return { "<": x < y, "<=": x <= y, ">": x > y, ">=": x >= y, "!=": x !== y, "==": x === y }[
            operator
          ];
        },
      };
    };
    const { data, identifiers } = compiled("random");
    /** Undefined if the run fails. */
    function resultOf(name: string, args: bigint[]): bigint | undefined {
      const machine = new Machine(data.map(BigInt), new Map());
      const [stack, end] = [machine.memory.addSegment(), machine.memory.addSegment()];
      machine.ap = machine.fp = machine.memory.load(stack, [...args, stack, end]);
      try {
        for (machine.pc = identifiers[`__main__.${name}`].pc; machine.pc !== end;) machine.step();
      } catch (error) {
        if (error instanceof Fault) return undefined;
        throw error;
      }
      return machine.memory.felt(machine.ap - 1);
    }

    const counts: Record<string, number> = { Verified: 0, False: 0, Unknown: 0, "Contradictory premises": 0 };
    for (let round = 0; round < 6; round++) {
      const claims: Claim[][] = [];
      const source = sourceOf("random").replaceAll("// @pre True\n// @post True", () => {
        const all = [0, 1, 2, 3].map((i) => comparison(i < 2 ? ["a", "b"] : ["a", "b", "$Return"]));
        claims.push(all);
        return `// @pre ${all[0].text} and ${all[1].text}\n// @post ${all[2].text} or ${all[3].text}`;
      });
      for (const [i, { name, verdict, counterexample }] of (
        await check(compiled("random", source))
      ).entries()) {
        const [pre, post] = [claims[i].slice(0, 2), claims[i].slice(2)];
        const outcomeOf = (args: bigint[]): string => {
          const result = pre.every(({ holds }) => holds(args)) ? resultOf(name, args) : undefined;
          return result === undefined
            ? "none"
            : post.some(({ holds }) => holds([...args, result]))
              ? "holds"
              : "broken";
        };
        const outcomes = EDGES.flatMap((a) => EDGES.map((b) => outcomeOf([a, b])));
        const subject = `${name}: ${claims[i].map(({ text }) => text).join("; ")}`;
        counts[verdict]++;
        if (verdict === "Verified") expect(outcomes, subject).not.to.include("broken");
        if (verdict === "False")
          expect(outcomeOf(Object.values(counterexample!.arguments).map(BigInt)), subject).to.equal("broken");
        if (verdict === "Contradictory premises")
          expect([...new Set(outcomes)], subject).to.deep.equal(["none"]);
      }
    }
    expect(counts.Unknown).to.equal(0);
    expect(Math.min(counts.Verified, counts.False, counts["Contradictory premises"])).to.be.above(3);
  });
});
