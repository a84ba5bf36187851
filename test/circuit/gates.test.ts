import { expect } from "chai";
import { Builder } from "../../src/circuit/builder";
import { CURVE_NAMES, scalarField } from "../../src/circuit/field";
import type { Gates } from "../../src/circuit/gates";
import { constant, type Int, ONE, ZERO } from "../../src/circuit/int";
import { type Case, checkEveryAssignment, checkForged, checkHonest } from "./helpers/gadget";
import { range } from "./helpers/scales";

const BIT = range(0, 1);
const TABLES: Record<Exclude<keyof Gates, "not">, (...bits: bigint[]) => bigint> = {
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  parity: (a, b, c) => a ^ b ^ c,
  chi: (a, b, c) => a ^ (~b & c),
  majority: (a, b, c) => BigInt(a + b + c > 1n),
  choose: (a, b, c) => (a === 1n ? b : c),
};

function tuples<T>(items: readonly T[], length: number): T[][] {
  return length === 0 ? [[]] : tuples(items, length - 1).flatMap((rest) => items.map((x) => [x, ...rest]));
}

describe("gates", () => {
  for (const [name, table] of Object.entries(TABLES)) {
    const apply = ({ gates }: Builder, [a, b, c]: Int[]): Int => gates[name as keyof Gates](a, b, c);
    const inputs = Array.from({ length: table.length }, () => BIT);

    describe(name, () => {
      for (const curve of CURVE_NAMES) {
        it(`has its truth table on ${curve}, on any mix of wires and constants, and withstands a dishonest prover`, () => {
          const c: Case = { inputs, build: (b, bits) => [apply(b, bits)], plain: (bits) => [table(...bits)] };
          for (const values of tuples([0n, 1n], table.length)) {
            for (let mix = 0; mix < 2 ** table.length; mix++) checkHonest(scalarField(curve), c, values, mix);
            checkForged(scalarField(curve), c, values);
          }
        });
      }

      it("admits one output among all assignments, with operands that are repeated, turned over or constant", () => {
        for (const picks of tuples([0, 1, 2, 3, 4, 5], table.length)) {
          checkEveryAssignment({
            inputs: [BIT, BIT, BIT],
            build(b, bits) {
              const offered = [...bits, b.gates.not(bits[0]), ZERO, ONE];
              return [
                apply(
                  b,
                  picks.map((i) => offered[i]),
                ),
              ];
            },
            plain: (bits) => [table(...picks.map((i) => [...bits, 1n - bits[0], 0n, 1n][i]))],
          });
        }
      });

      it("takes one constraint", () => {
        const b = new Builder(scalarField("bn254"));
        const bits = inputs.map((bounds) => b.input(bounds));
        const before = b.constraintCount;
        apply(b, bits);
        expect(b.constraintCount - before).to.equal(1);
      });

      it("refuses an operand that may not be a bit, whatever the others are", () => {
        const b = new Builder(scalarField("bn254"));
        const [bit, strays] = [b.input(BIT), [b.input(range(0, 2)), b.input(range(-1, 0)), constant(2n)]];
        for (const operands of tuples([bit, ZERO, ONE, ...strays], table.length))
          if (operands.some((operand) => strays.includes(operand)))
            expect(() => apply(b, operands)).to.throw(RangeError, "only bits");
      });
    });
  }

  it("refuses a field in which a result could be free", () => {
    const b = new Builder({ order: 3n });
    expect(() => b.gates.xor(b.input(BIT), b.input(BIT))).to.throw(RangeError, "too small");
  });
});
