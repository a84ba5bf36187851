import { expect } from "chai";
import { Builder } from "../../src/circuit/builder";
import { CURVE_NAMES, scalarField } from "../../src/circuit/field";
import { fingerprintOf, publishFingerprint } from "../../src/circuit/fingerprint";
import { permuteValues } from "../../src/circuit/gadgets/poseidon";
import { solve } from "../../src/circuit/witness";
import { unconstrainedWires } from "./audit";

const THEIRS = 2n ** 247n + 5n;

for (const curve of CURVE_NAMES) {
  describe(`a fingerprint on ${curve}`, () => {
    const field = scalarField(curve);
    const listOf = (length: number): bigint[] =>
      Array.from({ length }, (_, i) => (field.order - 1n) / BigInt(i * i + 1));

    function circuitFor(length: number) {
      const builder = new Builder(field);
      publishFingerprint(
        builder,
        Array.from({ length }, () => builder.elements.input()),
      );
      return builder.finish();
    }

    it("is the list as a polynomial, at the sum of its sponge's digest and the verifier's hash", () => {
      for (const list of [1, 4, 5, 9].map(listOf)) {
        let state = [BigInt(list.length), 0n, 0n, 0n, 0n];
        for (let at = 0; at < list.length; at += 4) {
          const block = [0n, ...list.slice(at, at + 4)];
          state = permuteValues(
            field,
            state.map((x, i) => (x + (block[i] ?? 0n)) % field.order),
          );
        }
        const digest = state[1];
        const value =
          list.reduce((total, x, i) => total + x * (digest + THEIRS) ** BigInt(i), 0n) % field.order;
        const assignment = solve(circuitFor(list.length), [...list, THEIRS]);
        expect(assignment.firstViolation()).to.equal(undefined);
        expect(assignment.publicSignals()).to.deep.equal([digest, value, THEIRS]);
        expect(fingerprintOf(field, list, digest, THEIRS)).to.equal(value);
      }
    });

    // A prover who could change an element and keep the point could solve for any fingerprint.
    it("moves its point with every element, their order and their number", () => {
      const list = listOf(5);
      const lists = [list, ...list.map((x, i) => list.with(i, x - 1n)), list.toReversed(), [...list, 0n]];
      const [five, six] = [5, 6].map(circuitFor);
      const digests = lists.map((each) => solve(each.length === 5 ? five : six, [...each, THEIRS]).get(1));
      expect(new Set(digests).size).to.equal(lists.length);
    });

    it("leaves a dishonest prover no wire, and binds each signal", () => {
      const [circuit, inputs] = [circuitFor(5), [...listOf(5), THEIRS]];
      expect(unconstrainedWires(circuit, inputs)).to.deep.equal([]);
      for (const wire of [1, 2, 3]) {
        const assignment = solve(circuit, inputs);
        assignment.set(wire, assignment.get(wire) + 1n);
        expect(assignment.firstViolation()).to.not.equal(undefined);
      }
    });
  });
}
