// What compiled code does not reach: the deprecated hints, each form of operand, and hints in the wrong place.

import { Point } from "@scure/starknet";
import { expect } from "chai";
import { defineHint, type UserHint } from "../../../../src/programs/cairo/hints";
import { runCairo } from "../../../../src/programs/cairo/run";
import { PRIME, type Value } from "../../../../src/programs/cairo/vm/values";
import { executableWith, loaded, refusal } from "./harness";

const cell = (offset: number) => ({ register: "AP", offset });
const at = (offset: number) => ({ Deref: cell(offset) });
const number = (value: bigint) => ({ Immediate: String(value) });
const plus = (offset: number, by: bigint) => ({ BinOp: { op: "Add", a: cell(offset), b: number(by) } });
const put = (to: object, value: object) => ({ Put: { to, value } });
const copy = (value: object, offset: number) => ({ Copy: { value, dst: cell(offset) } });
const segment = (offset: number) => ({ AllocSegment: { dst: cell(offset) } });

const HELPERS = [
  defineHint({
    name: "Put",
    schema: { to: "pointer", value: "value" },
    run: (o, { memory }) => memory.set(o.to, o.value),
  }),
  defineHint({
    name: "Copy",
    schema: { value: "value", dst: "cell" },
    run: (o, { memory }) => memory.set(o.dst, o.value),
  }),
];

/** The cells from ap on. */
async function after(hints: unknown[], own: UserHint[] = []): Promise<(Value | undefined)[]> {
  const { machine } = runCairo(await loaded(executableWith(hints), { hints: [...HELPERS, ...own] }), []);
  return machine.memory.cellsOf(1).slice(2);
}

describe("a Cairo 2 hint", () => {
  it("reads each form of operand", async () => {
    const cells = await after([
      segment(0),
      put(plus(0, 2n), { Immediate: "-0x3" }),
      copy({ DoubleDeref: [cell(0), 2] }, 1),
      copy({ BinOp: { op: "Mul", a: cell(1), b: at(1) } }, 2),
      copy(plus(2, -10n), 3),
      copy({ Deref: { register: "FP", offset: 2 } }, 4),
    ]);
    expect(cells.slice(1)).to.deep.equal([PRIME - 3n, 9n, PRIME - 1n, 9n]);
  });

  it("reads and writes a dict in the deprecated way", async () => {
    const read = (key: bigint, offset: number) => ({
      Felt252DictRead: { dict_ptr: at(2), key: number(key), value_dst: cell(offset) },
    });
    const write = (offset: bigint, value: bigint) => ({
      Felt252DictWrite: { dict_ptr: plus(2, offset), key: number(7n), value: number(value) },
    });
    const cells = await after([
      ...[segment(0), segment(1), put(at(0), at(1)), put(plus(0, 1n), number(0n))],
      { AllocFelt252Dict: { segment_arena_ptr: plus(0, 3n) } },
      copy({ DoubleDeref: [cell(1), 0] }, 2),
      ...[write(0n, 11n), write(3n, 12n), read(7n, 3), read(8n, 4)],
      ...[copy({ DoubleDeref: [cell(2), 1] }, 5), copy({ DoubleDeref: [cell(2), 4] }, 6)],
    ]);
    expect(cells.slice(3)).to.deep.equal([12n, 0n, 0n, 11n]);
  });

  it("divides u256s with the fields of Cairo 1", async () => {
    const outputs = "quotient0 quotient1 divisor0 divisor1 extra0 extra1 remainder_low remainder_high".split(
      " ",
    );
    const wide = (...words: bigint[]) => words.reduceRight((high, word) => (high << 64n) + word);
    const halves = (name: string, value: bigint) => ({
      [`${name}_low`]: number(value % 2n ** 128n),
      [`${name}_high`]: number(value >> 128n),
    });
    const cells = Object.fromEntries(outputs.map((name, i) => [name, cell(i)]));
    const divided = (a: bigint, b: bigint) =>
      after([{ Uint256DivMod: { ...halves("dividend", a), ...halves("divisor", b), ...cells } }]);
    const long = wide(1n, 2n, 3n, 4n);
    expect(await divided(long * 9n + 5n, 9n)).to.deep.equal([1n, 2n, 9n, 0n, 3n, 4n, 5n, 0n]);
    expect(await divided(long * 9n + wide(5n, 0n, 6n), long)).to.deep.equal([9n, 0n, 1n, 2n, 3n, 4n, 5n, 6n]);
  });

  it("does nothing if it is a deprecated assertion, with fields or as a bare name", async () => {
    const cells = await after([
      "AssertCurrentAccessIndicesIsEmpty",
      { AssertAllAccessesUsed: { n_used_accesses: cell(0) } },
      "AssertAllKeysUsed",
      "AssertLeAssertThirdArcExcluded",
      { AssertLtAssertValidInput: { a: at(0), b: at(1) } },
    ]);
    expect(cells).to.deep.equal([]);
  });

  it("gives the smaller root of a square, or of three times what is none", async () => {
    const roots = [0n, 49n, 75n].map((val, i) => ({ FieldSqrt: { val: number(val), sqrt: cell(i) } }));
    expect(await after(roots)).to.deep.equal([0n, 7n, 15n]);
  });

  it("gives a point of the curve", async () => {
    const [x, y] = (await after([{ RandomEcPoint: { x: cell(0), y: cell(1) } }])) as bigint[];
    expect((y * y) % PRIME).to.equal((x ** 3n + x + Point.CURVE().b) % PRIME);
  });

  it("splits no further than its bound", async () => {
    const split = (max: bigint) => ({
      LinearSplit: { value: number(47n), scalar: number(10n), max_x: number(max), x: cell(0), y: cell(1) },
    });
    expect([await after([split(9n)]), await after([split(3n)])]).to.deep.equal([
      [4n, 7n],
      [3n, 17n],
    ]);
  });

  it("is the user's if both have the name, and sees its JSON", async () => {
    const own = defineHint({
      name: "AllocSegment",
      schema: { dst: "cell", note: "json" },
      run: ({ dst, note }, { memory }) => memory.set(dst, BigInt((note as number[])[1])),
    });
    expect(await after([{ AllocSegment: { dst: cell(0), note: [1, 2] } }], [own])).to.deep.equal([2n]);
  });

  for (const [hints, words] of [
    [
      [{ DivMod: { lhs: number(1n), rhs: number(0n), quotient: cell(0), remainder: cell(1) } }],
      "divides by zero",
    ],
    [[segment(0), { SquareRoot: { value: at(0), dst: cell(1) } }], "where a felt is needed"],
    [
      [segment(0), segment(1), { TestLessThanOrEqualAddress: { lhs: at(0), rhs: at(1), dst: cell(2) } }],
      "have no order",
    ],
    [[segment(0), { Felt252DictEntryInit: { dict_ptr: at(0), key: number(1n) } }], "is not in a dict"],
    [[{ GetNextDictKey: { next_key: cell(0) } }], "squashes more of a dict than there is"],
    [[{ AssertLeIsFirstArcExcluded: { skip_exclude_a_flag: cell(0) } }], "before any were found"],
    [[{ WriteRunParam: { index: number(1n), dst: cell(0) } }], "asks for parameter 1"],
    [[{ AllocConstantSize: { size: number(2n ** 40n), dst: cell(0) } }], "outside its segment"],
    [
      [
        segment(0),
        {
          InitSquashData: {
            dict_accesses: at(0),
            n_accesses: number(PRIME - 1n),
            big_keys: cell(1),
            first_key: cell(2),
          },
        },
      ],
      "has no value",
    ],
  ] as const)
    it(`stops the run with "${words}"`, async () => {
      expect(await refusal(after([...hints])))
        .to.contain("fails at pc 0:0")
        .and.contain(words);
    });

  it("is named before the run if it is unknown, with all the others", async () => {
    const message = await refusal(
      loaded(executableWith([{ Oracle: {} }, "constructor", segment(0), { Oracle: {} }])),
    );
    expect(message).to.contain('does not know: the hint "Oracle", the hint "constructor".');
  });

  it("is refused before the run if a field is malformed", async () => {
    for (const [hint, words] of [
      [{ AllocSegment: {} }, 'hint "AllocSegment" at 0, is malformed at "dst": it is missing'],
      [{ AllocSegment: { dst: { register: "PC", offset: 0 } } }, '"dst.register"'],
      [segment(2 ** 32), '"dst.offset"'],
      [{ SquareRoot: { value: { toString: 1 }, dst: cell(0) } }, "expected Deref or Immediate"],
      [{ SquareRoot: { value: { Immediate: "1.5" }, dst: cell(0) } }, "expected a whole number"],
      [{ Cheatcode: {} }, '"selector"'],
      [{ A: {}, B: {} }, "more than one"],
      [null, "has no name"],
    ] as const)
      expect(await refusal(loaded(executableWith([hint])))).to.contain(words);
  });
});
