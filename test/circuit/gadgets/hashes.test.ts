import { sha256 as nobleSha256 } from "@noble/hashes/sha2.js";
import { keccak_256 } from "@noble/hashes/sha3.js";
import { expect } from "chai";
import { Builder } from "../../../src/circuit/builder";
import { type CurveName, scalarField } from "../../../src/circuit/field";
import { keccak256, keccakPermutation } from "../../../src/circuit/gadgets/keccak";
import { endsOf } from "../../../src/circuit/gadgets/message";
import { sha256 } from "../../../src/circuit/gadgets/sha256";
import { type Bounds, constant, type Int, isConstant } from "../../../src/circuit/int";
import { solve, UnsatisfiedError } from "../../../src/circuit/witness";
import { unconstrainedWires } from "../audit";
import { onOperands } from "../helpers/cases";
import { describeGadget } from "../helpers/gadget";
import { range } from "../helpers/scales";

const BYTE = Array<number>(8).fill(1);
const HASHES = [
  // `edge` is the least length whose padding needs a second block.
  { name: "keccak256", gadget: keccak256, plain: keccak_256, edge: 136, block: 136, most: 92_160 },
  { name: "sha256", gadget: sha256, plain: nobleSha256, edge: 56, block: 64, most: 18_000 },
];

const messageOf = (length: number): Uint8Array =>
  Uint8Array.from({ length }, (_, i) => 167 * i + 13 * length);

function bitsOf(bytes: Uint8Array): bigint[] {
  return [...bytes].flatMap((byte) => BYTE.map((_, i) => BigInt((byte >> i) & 1)));
}

for (const { name, gadget, plain, edge, block, most } of HASHES) {
  function compile(curve: CurveName, room: number, lengths: Bounds) {
    const builder = new Builder(scalarField(curve));
    const length = builder.input(lengths);
    const bytes = Array.from({ length: room }, () => builder.split(builder.elements.input(), BYTE));
    const before = builder.constraintCount;
    const digest = gadget(builder, { bytes, length });
    const cost = builder.constraintCount - before;
    for (const bit of digest) builder.elements.publish(bit);
    const circuit = builder.finish();
    const inputsFor = (message: Uint8Array, claimed = message.length): bigint[] =>
      [claimed, ...Array.from({ length: room }, (_, i) => message[i] ?? 0)].map(BigInt);
    const check = (message: Uint8Array): void => {
      const assignment = solve(circuit, inputsFor(message));
      expect(assignment.firstViolation()).to.equal(undefined);
      expect(assignment.publicSignals(), `${message.length} bytes`).to.deep.equal(bitsOf(plain(message)));
    };
    return { circuit, cost, inputsFor, check };
  }

  describe(name, () => {
    it("agrees with @noble/hashes on constants, for no constraints", () => {
      const builder = new Builder(scalarField("bn254"));
      for (const message of [0, 1, edge - 1, edge, block + edge].map(messageOf)) {
        const bytes = [...message].map((byte) => builder.split(constant(BigInt(byte)), BYTE));
        const digest = gadget(builder, { bytes, length: constant(BigInt(message.length)) });
        expect(digest.every(isConstant)).to.equal(true);
        expect(digest.map(({ min }) => min)).to.deep.equal(bitsOf(plain(message)));
      }
      expect(builder.constraintCount).to.equal(0);
    });

    it(`agrees at fixed lengths on each side of a block's edge, for at most ${most} constraints a block`, () => {
      for (const length of [edge - 1, edge]) {
        const { check, cost } = compile("bls12-381", length, range(length, length));
        check(messageOf(length));
        check(new Uint8Array(length).fill(255));
        expect(cost).to.be.at.most(most * (length < edge ? 1 : 2));
      }
    });

    it("agrees at private lengths, across the edges of blocks, and refuses one beyond its bytes", () => {
      const room = block + edge + 1;
      const { check, circuit, inputsFor } = compile("bn254", room, range(-1, 511));
      for (const length of new Set([0, 1, edge - 1, edge, block - 1, block, room - 2, room - 1, room]))
        check(messageOf(length));
      for (const length of [-1, room + 1])
        expect(() => solve(circuit, inputsFor(messageOf(0), length))).to.throw(UnsatisfiedError);
    });

    it("leaves a dishonest prover no wire, the choice of the last block included", () => {
      const { circuit, inputsFor } = compile("bn254", edge, range(0, edge));
      expect(unconstrainedWires(circuit, inputsFor(messageOf(edge - 1)))).to.deep.equal([]);
    });
  });
}

describe("keccakPermutation", () => {
  it("takes 92,160 constraints, well under the 155,000 allowed", () => {
    const builder = new Builder(scalarField("bn254"));
    const bits: Int[] = Array.from({ length: 1600 }, () => builder.input(range(0, 1)));
    const before = builder.constraintCount;
    keccakPermutation(builder, bits);
    expect(builder.constraintCount - before).to.equal(92_160);
  });
});

describeGadget(
  "endsOf",
  onOperands(
    1,
    (builder, [length]) => endsOf(builder, { bytes: [[], [], []], length }),
    ([length]) =>
      length >= 0n && length <= 3n ? [0n, 1n, 2n, 3n].map((i) => BigInt(i === length)) : undefined,
  ),
);
