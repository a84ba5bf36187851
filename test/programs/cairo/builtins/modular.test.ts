import { expect } from "chai";
import fc from "fast-check";
import { fillModMemory } from "../../../../src/programs/cairo/builtins";
import type { Memory } from "../../../../src/programs/cairo/vm/memory";
import type { Value } from "../../../../src/programs/cairo/vm/values";
import { runUsing, seed } from "../vm/harness";

type Name = "add_mod" | "mul_mod";
const BLS12_381 =
  0x1a0111ea397fe69a4b1ba7b6434bacd764774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaabn;
const wordsOf = (number: bigint) =>
  [0n, 96n, 192n].map((shift) => BigInt.asUintN(96, number >> shift)).concat(number >> 288n);

/** The first instance of `count` gates, each of which is on the same three numbers. */
function firstInstance(memory: Memory, p: bigint, numbers: (bigint | undefined)[], count: number): Value[] {
  const [values, offsets] = [memory.addSegment(), memory.addSegment()];
  numbers.forEach((number, i) => number !== undefined && memory.load(values + 4 * i, wordsOf(number)));
  for (let i = 0; i <= count; i++) memory.load(offsets + 3 * i, [0n, 4n, 8n]);
  return [...wordsOf(p), values, offsets, BigInt(count)];
}

const check = (
  name: Name,
  p: bigint,
  numbers: (bigint | undefined)[],
  instances = (first: Value[]) => first,
  count = 1,
) =>
  runUsing(name, ({ memory }, base) =>
    memory.load(base, instances(firstInstance(memory, p, numbers, count))),
  );

function filled(name: Name, p: bigint, numbers: (bigint | undefined)[], count = 2): bigint[] {
  let values = 0;
  const { machine } = runUsing(name, (machine, at) => {
    const first = firstInstance(machine.memory, p, numbers, count);
    values = first[4] as number;
    machine.memory.load(at, first);
    const gates = { at, count };
    fillModMemory(machine, name === "add_mod" ? gates : undefined, name === "mul_mod" ? gates : undefined);
    return at + 7 * count;
  });
  return [0, 4, 8].map((i) =>
    machine.memory.felts(values + i, values + i + 4).reduceRight((high, word) => (high << 96n) | word),
  );
}

describe("Cairo's add_mod and mul_mod", () => {
  it("take just the gates whose quotient is in range, of all small ones", () => {
    const small = Array.from({ length: 8 }, (_, i) => BigInt(i));
    for (const a of small)
      for (const b of small)
        for (const c of small)
          for (const [name, isRight] of [
            ["add_mod", a + b === c || a + b === c + 3n],
            ["mul_mod", a * b >= c && (a * b) % 3n === c % 3n],
          ] as const)
            if (isRight) check(name, 3n, [a, b, c]);
            else expect(() => check(name, 3n, [a, b, c])).to.throw(`does not give ${c}`);
  });

  it("work out whichever number is missing", () => {
    const number = fc.bigInt(1n, BLS12_381 - 1n);
    const property = fc.property(
      fc.constantFrom<Name>("add_mod", "mul_mod"),
      number,
      number,
      fc.nat(2),
      (name, a, b, hole) => {
        const numbers = [a, b, (name === "add_mod" ? a + b : a * b) % BLS12_381];
        expect(
          filled(
            name,
            BLS12_381,
            numbers.map((x, i) => (i === hole ? undefined : x)),
          ),
        ).to.deep.equal(numbers);
      },
    );
    fc.assert(property, { seed });
  });

  it("refuse a modulus of 0, a word over 96 bits, a missing number and too large a quotient", () => {
    const top = 2n ** 384n;
    expect(() => check("add_mod", 0n, [1n, 1n, 2n])).to.throw("is 0");
    expect(() => check("add_mod", top, [1n, 1n, 2n])).to.throw("outside the range");
    expect(() => check("add_mod", 7n, [top, 0n, top])).to.throw("outside the range");
    expect(() => check("mul_mod", 7n, [1n, 1n, undefined])).to.throw("lacks a word");
    expect(() => check("mul_mod", 1n, [top / 2n, 2n, 0n])).to.throw("does not give");
    expect(() => filled("mul_mod", 7n, [1n, undefined, undefined])).to.throw("lacks values");
  });

  it("hold each instance of a batch to the one before it", () => {
    const second = ([p0, p1, p2, p3, values, offsets]: Value[]) => [
      p0,
      p1,
      p2,
      p3,
      values,
      (offsets as number) + 3,
      1n,
    ];
    const batch = (change: (cells: Value[]) => unknown) => () =>
      check(
        "add_mod",
        7n,
        [1n, 2n, 3n],
        (first) => {
          const cells = [...first, ...second(first)];
          change(cells);
          return cells;
        },
        2,
      );
    batch(() => {})();
    expect(batch((cells) => (cells[7] = 5n))).to.throw("does not continue");
    expect(batch((cells) => (cells[11] = cells[5]))).to.throw("does not continue");
    expect(batch((cells) => (cells[12] = cells[5]))).to.throw("does not continue");
    expect(batch((cells) => (cells[13] = 2n))).to.throw("does not continue");
    expect(batch((cells) => (cells[6] = 0n))).to.throw("a count of 0");
    expect(batch((cells) => cells.splice(7))).to.throw("stops 1 short");
  });

  it("stop the count of products before a number with no inverse, and give what it takes to zero", () => {
    runUsing("mul_mod", (machine, at) => {
      const { memory } = machine;
      const [values, offsets] = [memory.addSegment(), memory.addSegment()];
      memory.load(values, [1n, 6n].flatMap(wordsOf));
      memory.load(offsets, [4n, 0n, 8n, 12n, 8n, 0n]);
      memory.load(at, [...wordsOf(15n), values, offsets]);
      fillModMemory(machine, undefined, { at, count: 2 });
      expect([memory.get(at + 6), memory.get(values + 12)]).to.deep.equal([1n, 5n]);
      return at + 7;
    });
  });

  it("refuse a circuit of too many gates before they fill any", () => {
    const huge = runUsing.bind(null, "add_mod", (machine, at) => {
      machine.memory.load(at, [...firstInstance(machine.memory, 7n, [1n, 2n], 1).slice(0, 6), 2n ** 64n]);
      fillModMemory(machine, { at, count: 1 }, undefined);
      return at;
    });
    expect(huge).to.throw("may have 100000");
  });
});
