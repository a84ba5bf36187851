import { blake2s } from "@noble/hashes/blake2.js";
import { expect } from "chai";
import fc from "fast-check";
import { Fault, pointerTo, type Value } from "../../../../src/programs/cairo/vm/values";
import { encode, machineWith, seed } from "./harness";

describe("Cairo's Blake2s instructions", () => {
  /** RFC 7693's IV, with the parameters of a 32-byte digest and no key. */
  const START = [
    0x6b08e647, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
  ].map(BigInt);
  const wordsOf = (bytes: Uint8Array) =>
    Array.from({ length: bytes.length / 4 }, (_, i) => BigInt(Buffer.from(bytes).readUInt32LE(4 * i)));

  function compressed(
    state: Value[],
    message: Value[],
    counter: bigint,
    isLast: boolean,
    planted: Value[] = [],
  ) {
    const places = [2, 3, 4].map((segment) => pointerTo(segment));
    const machine = machineWith([encode("op1Ap ap++", [-3, -2, -1], isLast ? 2n : 1n)], [counter, ...places]);
    const { memory } = machine;
    for (const cells of [state, message, planted]) memory.load(memory.addSegment(), cells);
    machine.ap--;
    machine.step();
    return memory.felts(places[2], places[2] + 8);
  }

  it("hash as @noble/hashes does", () => {
    const edges = fc.constantFrom(0, 1, 63, 64, 65, 128).map((length) => new Uint8Array(length).fill(255));
    const property = fc.property(fc.oneof(edges, fc.uint8Array({ maxLength: 300, size: "max" })), (bytes) => {
      let state = START;
      for (let at = 0; at === 0 || at < bytes.length; at += 64) {
        const [block, end] = [new Uint8Array(64), Math.min(at + 64, bytes.length)];
        block.set(bytes.subarray(at, end));
        state = compressed(state, wordsOf(block), BigInt(end), end === bytes.length);
      }
      expect(state).to.deep.equal(wordsOf(blake2s(bytes)));
    });
    fc.assert(property, { seed });
  });

  it("refuse a word over 32 bits, a short block, and a result that a hint has planted", () => {
    const [block, large] = [Array<bigint>(16).fill(1n), 2n ** 32n];
    for (const [attempt, clause] of [
      [() => compressed([large, ...START.slice(1)], block, 64n, true), "outside the range"],
      [() => compressed(START, [...block.slice(1), large], 64n, true), "outside the range"],
      [() => compressed(START, block, large, true), "outside the range"],
      [() => compressed(START, block.slice(1), 64n, true), "has no value"],
      [() => compressed(START, block, 64n, true, [1n]), "cannot hold"],
    ] as const)
      expect(attempt).to.throw(Fault, clause);
  });
});

describe("Cairo's QM31 instructions", () => {
  const M31 = 2n ** 31n - 1n;
  const pack = (quad: bigint[]) => quad.reduceRight((high, x) => (high << 36n) | ((x + M31) % M31), 0n);
  const coordinate = fc.oneof(fc.bigInt(0n, M31 - 1n), fc.constantFrom(0n, M31 - 1n));
  const element = fc.tuple(coordinate, coordinate, coordinate, coordinate);

  /** Gives the one of dst, op0 and op1 that is missing. */
  function solved(operation: string, ...cells: (Value | undefined)[]): bigint {
    const machine = machineWith([encode(`op1Ap assert ${operation}`, [-3, -2, -1], 3n)], cells);
    machine.step();
    return machine.memory.felt(pointerTo(1, Math.max(0, cells.indexOf(undefined))));
  }
  const times = (a: bigint, b: bigint) => solved("mul", undefined, a, b);
  const plus = (a: bigint, b: bigint) => solved("add", undefined, a, b);

  it("work in the field where i² = −1 and u² = 2 + i", () => {
    const [i, u] = [1n << 36n, 1n << 72n];
    expect([times(i, i), times(u, u), times(i, u)]).to.deep.equal([M31 - 1n, 2n + i, 1n << 108n]);
    const property = fc.property(element, element, element, (x, y, z) => {
      const [a, b, c] = [x, y, z].map(pack);
      expect(plus(a, b)).to.equal(pack(x.map((part, k) => part + y[k])));
      expect([times(a, 1n), times(a, b)]).to.deep.equal([a, times(b, a)]);
      expect(times(a, plus(b, c))).to.equal(plus(times(a, b), times(a, c)));
      expect(times(a, times(b, c))).to.equal(times(times(a, b), c));
      expect(solved("add", plus(a, b), undefined, b)).to.equal(a);
      if (a !== 0n) expect(solved("mul", times(a, b), a, undefined)).to.equal(b);
    });
    fc.assert(property, { seed });
  });

  it("refuse an unreduced element, a pointer, a division by zero and a wrong result", () => {
    for (const value of [M31, M31 << 36n, M31 << 108n, 1n << 144n])
      for (const cells of [
        [undefined, value, 1n],
        [value, 1n, undefined],
      ])
        expect(() => solved("add", ...cells)).to.throw(Fault, "not a reduced element");
    expect(() => solved("add", undefined, pointerTo(1), 1n)).to.throw(Fault, "is a pointer");
    expect(() => solved("mul", 1n, 0n, undefined)).to.throw(Fault, "divides by zero");
    expect(() => solved("add", M31, M31 - 1n, 1n)).to.throw(Fault, "an assertion fails");
  });
});
