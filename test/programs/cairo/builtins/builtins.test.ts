import { keccak_256 } from "@noble/hashes/sha3.js";
import * as starknet from "@scure/starknet";
import { expect } from "chai";
import fc from "fast-check";
import { addSignature, type BuiltinName } from "../../../../src/programs/cairo/builtins";
import type { Machine } from "../../../../src/programs/cairo/vm/machine";
import { pointerTo, PRIME, type Value } from "../../../../src/programs/cairo/vm/values";
import { anyFelt, runUsing, seed } from "../vm/harness";

const { BASE, Fn } = starknet.Point;
const pointOf = (scalar: bigint) => Object.values(BASE.multiply(Fn.create(scalar)).toAffine());

/** Writes the cells, of which an `undefined` is a hole, and stops after them. */
const writing = (name: BuiltinName, cells: readonly (Value | undefined)[], stop = cells.length) =>
  runUsing(name, ({ memory }, base) => {
    cells.forEach((value, i) => value !== undefined && memory.set(base + i, value));
    return base + stop;
  });

function outputsOf(name: BuiltinName, inputs: readonly bigint[]): bigint[] {
  let outputs: bigint[] = [];
  runUsing(name, ({ memory, builtins }, base) => {
    const end = base + builtins.get(name)!.cellsPerInstance;
    outputs = memory.felts(memory.load(base, inputs), end);
    return end;
  });
  return outputs;
}

describe("Cairo's builtins", () => {
  const INPUTS = {
    pedersen: [1n, 2n],
    bitwise: [12n, 10n],
    ec_op: [...pointOf(1001n), ...pointOf(7n), 5n],
    keccak: [1n, 2n, 3n, 4n, 5n, 6n, 7n, 8n],
    poseidon: [1n, 2n, 2n],
  };

  for (const [name, inputs] of Object.entries(INPUTS) as [BuiltinName, bigint[]][])
    describe(name, () => {
      const instance = () => [...inputs, ...outputsOf(name, inputs)];

      it("takes right outputs from a hint, and no wrong one", () => {
        const cells = instance();
        writing(name, cells);
        for (let i = inputs.length; i < cells.length; i++)
          for (const wrong of [cells[i] + 1n, pointerTo(1)])
            expect(() => writing(name, [...cells, ...cells.map((x, j) => (j === i ? wrong : x))])).to.throw(
              `use 1 of the ${name} builtin gives`,
            );
      });

      it("checks an output that was written before its inputs", () => {
        const early = ({ memory }: Machine, base: number) => {
          memory.set(base + inputs.length, 1n);
          expect(memory.read(memory.load(base, inputs))).to.equal(1n);
          return base + instance().length;
        };
        expect(() => runUsing(name, early)).to.throw("builtin gives");
      });

      it("refuses a missing input, a pointer as one, and a skipped instance", () => {
        const cells = instance();
        expect(() => writing(name, [undefined, ...cells.slice(1)])).to.throw("lacks an input");
        expect(() => writing(name, [pointerTo(1), ...cells.slice(1)])).to.throw("is a pointer");
        expect(() => writing(name, [...cells.map(() => undefined), ...cells])).to.throw("lacks an input");
      });

      it("must be returned just past its last instance", () => {
        const { length } = instance();
        writing(name, inputs, length);
        for (const stop of [0, inputs.length, length + 1, 2 * length, length - 2 ** 32])
          expect(() => writing(name, inputs, stop)).to.throw("whose use ends at");
      });

      if (name !== "bitwise")
        it("is charged to the run's budget, though its outputs are never read", () => {
          const spent = (machine: Machine, base: number) => {
            machine.spend(20_000_000);
            machine.memory.load(base, inputs);
            return base + instance().length;
          };
          expect(() => runUsing(name, spent)).to.throw("`maxSteps`");
        });
    });

  it("give what other libraries give", () => {
    const scalar = fc.bigInt(2n ** 200n, 2n ** 250n);
    const property = fc.property(anyFelt, anyFelt, scalar, scalar, (a, b, p, q) => {
      expect(outputsOf("pedersen", [a, b])).to.deep.equal([BigInt(starknet.pedersen(a, b))]);
      expect(outputsOf("poseidon", [a, b, 2n])[0]).to.equal(starknet.poseidonHash(a, b));
      expect(outputsOf("bitwise", [p, q])).to.deep.equal([p & q, p ^ q, p | q]);
      expect(outputsOf("ec_op", [...pointOf(p), ...pointOf(q + 2n ** 250n), a])).to.deep.equal(
        pointOf(p + a * (q + 2n ** 250n)),
      );
    });
    fc.assert(property, { seed, numRuns: 12 });
  });

  it("give Keccak-256 of one block", () => {
    const property = fc.property(fc.uint8Array({ maxLength: 135, size: "max" }), (bytes) => {
      const state = Buffer.alloc(200);
      state.set([...bytes, 1]);
      state[135] |= 0x80;
      const inputs = INPUTS.keccak.map((_, i) =>
        BigInt(
          `0x${state
            .subarray(25 * i, 25 * i + 25)
            .reverse()
            .toString("hex")}`,
        ),
      );
      const [low, high] = outputsOf("keccak", inputs);
      expect(BigInt.asUintN(256, low | (high << 200n))).to.equal(
        BigInt(`0x${Buffer.from(keccak_256(bytes)).reverse().toString("hex")}`),
      );
    });
    fc.assert(property, { seed, numRuns: 30 });
  });

  it("refuse inputs outside their domains, though no output is read", () => {
    const [p, q] = [pointOf(12n), pointOf(3n)];
    writing("bitwise", [2n ** 251n - 1n, 0n], 5);
    for (const [name, inputs, stop, clause] of [
      ["bitwise", [2n ** 251n, 0n], 5, "outside the range"],
      ["bitwise", [0n, 2n ** 251n], 5, "outside the range"],
      ["keccak", [...INPUTS.keccak.slice(1), 2n ** 200n], 16, "outside the range"],
      ["ec_op", [0n, 0n, ...q, 1n], 7, "not on the STARK curve"],
      ["ec_op", [...p, q[0], q[1] + 1n, 1n], 7, "not on the STARK curve"],
      ["ec_op", [...p, ...p, 1n], 7, "the same x"],
      ["ec_op", [...p, ...pointOf(-12n), 1n], 7, "the same x"],
      // The constraints compare with 4Q, though the scalar does not add it.
      ["ec_op", [...p, ...q, 0n], 7, "the same x"],
    ] as const)
      expect(() => writing(name, inputs, stop)).to.throw(clause);
  });

  it("refuse an output with a hole, or one that is returned in part", () => {
    writing("output", [1n, 2n]);
    expect(() => writing("output", [1n, undefined, 2n])).to.throw("lacks an input");
    for (const stop of [1, 3]) expect(() => writing("output", [1n, 2n], stop)).to.throw("whose use ends at");
  });

  for (const [name, bound] of [
    ["range_check", 2n ** 128n],
    ["range_check96", 2n ** 96n],
  ] as const)
    describe(name, () => {
      it("takes just the felts below its bound", () => {
        writing(name, [0n, bound - 1n]);
        for (const value of [bound, -1n, PRIME - 1n, pointerTo(0)])
          expect(() => writing(name, [value])).to.throw("outside the range");
      });

      it("checks a cell that comes from a temporary segment", () => {
        const smuggle = ({ memory }: Machine, base: number) => {
          const temporary = memory.addTemporarySegment();
          memory.set(temporary, bound);
          memory.relocate(temporary, base);
          return base + 1;
        };
        expect(() => runUsing(name, smuggle)).to.throw("outside the range");
      });

      it("keeps no value whose refusal a hint has caught", () => {
        const swallow = ({ memory }: Machine, base: number) => {
          expect(() => memory.set(base, bound)).to.throw();
          return base + 1;
        };
        expect(() => runUsing(name, swallow)).to.throw("lacks an input");
      });
    });

  describe("ecdsa", () => {
    const MESSAGE = 0x1234n;
    const signed = (secret: bigint) => {
      const { r, s } = starknet.sign(MESSAGE.toString(16), secret.toString(16));
      return { key: pointOf(secret)[0], message: MESSAGE, r, s };
    };
    const verify = ({ key, message, r, s }: ReturnType<typeof signed>, at = 0) =>
      runUsing("ecdsa", (machine, base) => {
        addSignature(machine, base + at, r, s);
        return machine.memory.load(base, [key, message]);
      });

    it("takes a signature of @scure/starknet's, by either point of a key", () => {
      for (const secret of [77n, Fn.ORDER - 77n]) verify(signed(secret));
    });

    it("refuses it with any part changed or out of range", () => {
      const good = signed(77n);
      for (const change of [
        { key: pointOf(78n)[0] },
        { key: 5n },
        { message: MESSAGE + 1n },
        { message: MESSAGE + Fn.ORDER },
        { message: 0n },
        { r: good.r + 1n },
        { r: 0n },
        { s: good.s + 1n },
        { s: good.s + Fn.ORDER },
        { s: 0n },
      ])
        expect(() => verify({ ...good, ...change })).to.throw("the signature is not that of the key");
    });

    it("refuses a key with no signature, a signature elsewhere, and half an instance", () => {
      const good = signed(77n);
      expect(() => verify(good, 2)).to.throw("no hint gave a signature");
      for (const at of [1, -2, 2 ** 32])
        expect(() => verify(good, at)).to.throw("not the cell of a public key");
      expect(() => writing("ecdsa", [good.key], 2)).to.throw("lacks an input");
    });
  });

  describe("segment_arena", () => {
    /** A dictionary is the offsets of its start and its end, in one segment. */
    const arena = (spans: number[][], squashed = spans.length) =>
      runUsing("segment_arena", ({ memory }, base) => {
        const [table, cells] = [memory.addSegment(), memory.addSegment(), memory.addSegment()];
        memory.load(
          table,
          spans.flatMap(([start, end], i) => [cells + start, cells + end, BigInt(i)]),
        );
        return memory.load(base, [table, 0n, 0n, table, BigInt(spans.length), BigInt(squashed)]);
      });

    it("ends with every dictionary squashed, in cells of its own", () => {
      arena([]);
      arena([
        [4, 4],
        [0, 3],
        [2 ** 32, 2 ** 32 + 6],
      ]);
      expect(() => arena([[0, 3]], 0)).to.throw("makes 1 dictionaries, and squashes 0");
      for (const spans of [
        [
          [0, 6],
          [3, 9],
        ],
        [
          [0, 0],
          [0, 0],
        ],
        [[3, 0]],
        [[0, 2 ** 32]],
      ])
        expect(() => arena(spans)).to.throw("does not have cells of its own");
    });
  });
});
