import { expect } from "chai";
import fc from "fast-check";
import { poseidon1, poseidon2, poseidon3, poseidon4, poseidon5 } from "poseidon-lite";
import { CURVE_NAMES, type CurveName, scalarField } from "../../../src/circuit/field";
import { floorDivide } from "../../../src/circuit/int";
import { solve } from "../../../src/circuit/witness";
import { compileCircuit } from "../../../src/programs/circuit/compile";
import type { CircuitDefinition } from "../../../src/programs/circuit/definition";
import { defineCircuit, merkleTree, poseidon } from "../../../src/programs/circuit/library";
import { parseContext } from "../../../src/receipt/context";
import { assertSatisfied, execute } from "../../../src/receipt/execution";
import { unconstrainedWires } from "../../circuit/audit";

const { order } = scalarField("bn254");

function compiled(definition: object, curve: CurveName = "bn254") {
  const program = compileCircuit(definition as CircuitDefinition, curve);
  return {
    ...program,
    /** Also checks every constraint, and that no wire is left to the prover. */
    run(...inputs: bigint[]) {
      const { assignment, outputs } = execute(program, inputs, parseContext());
      assertSatisfied(assignment);
      expect(unconstrainedWires(program.circuit, [...inputs, 0n])).to.deep.equal([]);
      return Object.values(outputs).flat().map(BigInt);
    },
    /** Whether a prover who ignores every failing step ends with a witness. */
    holds: (...inputs: bigint[]) =>
      solve(program.circuit, [...inputs, 0n], () => {}).firstViolation() === undefined,
  };
}

describe("a hand-written circuit's integers", () => {
  it("compute as bigints do", () => {
    const circuit = compiled(
      defineCircuit({
        inputs: { a: "int64", b: "int8" },
        build: ({ a, b }) => ({
          exact: [a.add(b), a.sub(b), a.mul(b).mul(a), a.div(b), a.mod(b), a.min(b), a.max(3)],
          tests: [a.lessThan(b), a.atMost(b), a.greaterThan(b), a.atLeast(b), a.equals(b)],
          logic: [a.atLeast(0).and(b.atLeast(0)), a.atLeast(0).or(b.atLeast(0)), a.equals(0).select(b, 7)],
        }),
      }),
    );
    const small = fc.bigInt(-3n, 3n);
    const divisors = fc.oneof(small, fc.bigInt(-128n, 127n)).filter((b) => b !== 0n);
    const property = fc.property(
      fc.oneof(small, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
      divisors,
      (a, b) => {
        const quotient = floorDivide(a, b);
        const exact = [a + b, a - b, a * b * a, quotient, a - quotient * b, a < b ? a : b, a > 3n ? a : 3n];
        const tests = [a < b, a <= b, a > b, a >= b, a === b, a >= 0 && b >= 0, a >= 0 || b >= 0].map(BigInt);
        expect(circuit.run(a, b)).to.deep.equal([...exact, ...tests, a === 0n ? b : 7n]);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 60 });
    expect([circuit.holds(1n, 1n), circuit.holds(1n, 0n), circuit.holds(1n, 128n)]).to.deep.equal([
      true,
      false,
      false,
    ]);
  });

  it("do not compile where they could fill the field", () => {
    const squared = defineCircuit({ inputs: { a: "uint200" }, build: ({ a }) => ({ square: a.mul(a) }) });
    expect(() => compiled(squared)).to.throw("would wrap around");
  });

  it("name the assertion that an input fails, and give a dishonest prover no witness", () => {
    const adult = compiled(
      defineCircuit({ inputs: { age: "uint8" }, build: ({ age }) => age.atLeast(18).assert("adult") }),
    );
    expect(adult.run(18n)).to.deep.equal([]);
    expect(() => adult.run(17n)).to.throw('the assertion "adult" is false');
    expect([17n, 18n, 256n, order - 1n].map((age) => adult.holds(age))).to.deep.equal([
      false,
      true,
      false,
      false,
    ]);
  });
});

describe("a hand-written circuit's field elements", () => {
  it("wrap around, compare and select", () => {
    const circuit = compiled(
      defineCircuit({
        inputs: { a: "field", b: "field", flag: "bool" },
        build: ({ a, b, flag }) => ({
          all: [a.add(b), a.sub(b), a.mul(b), flag.select(a, b), flag.add(a)],
          same: a.equals(b),
        }),
      }),
    );
    const element = fc.oneof(fc.constantFrom(0n, order - 1n), fc.bigInt(0n, order - 1n));
    const property = fc.property(element, element, fc.boolean(), (a, b, flag) => {
      const all = [a + b, a - b + order, a * b, flag ? a : b, a + BigInt(flag)].map((value) => value % order);
      expect(circuit.run(a, b, BigInt(flag))).to.deep.equal([...all, BigInt(a === b)]);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
    expect(circuit.holds(1n, 2n, 2n)).to.equal(false);
  });

  it("become integers only if they fit", () => {
    const circuit = compiled(
      defineCircuit({ inputs: { a: "field" }, build: ({ a }) => ({ bits: a.sub(5).toUint(3).toBits() }) }),
    );
    expect(circuit.run(11n)).to.deep.equal([0n, 1n, 1n]);
    expect([4n, 5n, 12n, 13n].map((a) => circuit.holds(a))).to.deep.equal([false, true, true, false]);
  });

  it("hash as poseidon-lite does", () => {
    [poseidon1, poseidon2, poseidon3, poseidon4, poseidon5].forEach((outside, i) => {
      const values = [order - 1n, 0n, 7n, 2n ** 200n, 1n].slice(0, i + 1);
      const circuit = defineCircuit({
        inputs: { values: { type: "field", length: values.length } },
        build: ({ values }, tools) => ({ hash: tools.poseidon(values) }),
      });
      expect([poseidon(values), ...compiled(circuit).run(...values)]).to.deep.equal([
        outside(values),
        outside(values),
      ]);
    });
    expect(() => poseidon([order])).to.throw("not an element");
  });
});

describe("Merkle membership", () => {
  const membership = defineCircuit({
    inputs: {
      root: { type: "field", visibility: "public" },
      leaf: "field",
      index: "uint8",
      siblings: { type: "field", length: 3 },
    },
    build: ({ root, leaf, index, siblings }, { merkleRoot }) =>
      merkleRoot(leaf, index, siblings).equals(root).assert("member"),
  });
  const leaves = [11n, 22n, 33n, 44n, 55n];

  it("has the root that poseidon-lite gives", () => {
    expect(merkleTree([1, 2, 3], 2).root).to.equal(poseidon2([poseidon2([1, 2]), poseidon2([3, 0])]));
  });

  for (const curve of CURVE_NAMES) {
    it(`holds for each leaf on ${curve}, and for no other leaf, index or path`, () => {
      const [tree, circuit] = [merkleTree(leaves, 3, curve), compiled(membership, curve)];
      leaves.forEach((leaf, i) =>
        expect(circuit.run(tree.root, leaf, BigInt(i), ...tree.siblings(i))).to.deep.equal([]),
      );
      const honest = [tree.root, 33n, 2n, ...tree.siblings(2)];
      for (const at of honest.keys())
        expect(circuit.holds(...honest.with(at, honest[at] + 1n))).to.equal(false);
      // Index 10 has the same low bits.
      expect(circuit.holds(...honest.with(2, 10n))).to.equal(false);
    });
  }
});

describe("a circuit's identity", () => {
  const identityOf = (limit: number, swap = false, visibility: "public" | "private" = "private") =>
    compiled(
      defineCircuit({
        inputs: { a: { type: "uint8", visibility }, b: "uint8" },
        build: ({ a, b }) => ({ low: (swap ? b.sub(a) : a.sub(b)).lessThan(limit) }),
      }),
    ).identity.source;

  it("changes with what it proves, and with nothing else", () => {
    expect(identityOf(5)).to.equal(identityOf(5));
    expect(
      new Set([identityOf(5), identityOf(6), identityOf(5, true), identityOf(5, false, "public")]).size,
    ).to.equal(4);
  });
});
