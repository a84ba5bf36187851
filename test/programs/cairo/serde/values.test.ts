import { expect } from "chai";
import fc from "fast-check";
import { deserialize, type NamedTypes, parseType, serialize } from "../../../../src/programs/cairo/serde";
import { PRIME } from "../../../../src/programs/cairo/vm/values";
import { LemmaError } from "../../../../src/support/errors";
import { seed } from "../vm/harness";
import { anyDamage, anyText, integerOf, RANGES } from "./arbitraries";

const NAMED: NamedTypes = {
  MyStruct: { a: "u256", b: "felt252", c: "Array<felt252>" },
  WeekEnd: ["Saturday", "Sunday"],
  Message: { enum: { A: "()", B: "u128", C: "(u8, bool)" } },
  Tree: { children: "Array<Tree>" },
  Endless: { next: "Endless" },
};
const write = (type: string, value: unknown) => serialize(parseType(type, NAMED), value, "The input");
const read = (type: string, felts: readonly bigint[]) => deserialize(parseType(type, NAMED), felts);

describe("Cairo's Serde", () => {
  const LONG = 0x4c6f6e6720737472696e672c206d6f7265207468616e203331206368617261n;
  const VECTORS: [string, unknown, (number | bigint)[]][] = [
    // The strings are the Cairo book's examples.
    ["ByteArray", "hello", [0, 0x68656c6c6f, 5]],
    ["ByteArray", "Long string, more than 31 characters.", [1, LONG, 0x63746572732e, 6]],
    ["ByteArray", "Long string, more than 31 chara", [1, LONG, 0, 0]],
    ["ByteArray", "", [0, 0, 0]],
    ["ByteArray", "\0\0", [0, 0, 2]],
    ["ByteArray", "\ufeffé", [0, 0xefbbbfc3a9, 5]],
    ["ByteArray", `${"\0".repeat(30)}€`, [1, 0xe2, 0x82ac, 2]],
    ["ByteArray", { hex: "0x00ff" }, [0, 0xff, 2]],
    ["shortstring", "hello", [0x68656c6c6f]],
    ["shortstring", "", [0]],
    ["shortstring", { hex: "0xc3" }, [0xc3]],
    ["bytes31", `0x${"00".repeat(30)}01`, [1]],
    ["EthAddress", `0x${"ff".repeat(20)}`, [2n ** 160n - 1n]],
    ["u256", 2, [2, 0]],
    ["u256", String(2n ** 129n + 2n ** 128n + 20n), [20, 3]],
    ["i8", -5, [PRIME - 5n]],
    ["(u64, u64)", [2 ** 53 - 1, "9007199254740992"], [2n ** 53n - 1n, 2n ** 53n]],
    ["Array<u256>", [10, 20, String(2n ** 128n)], [3, 10, 0, 20, 0, 0, 1]],
    ["[bool; 2]", [true, false], [1, 0]],
    ["()", [], []],
    ["MyStruct", { a: 2, b: 5, c: [1, 2, 3] }, [2, 0, 5, 3, 1, 2, 3]],
    ["WeekEnd", "Sunday", [1]],
    ["Span<Message>", ["A", { B: 6 }, { C: [7, true] }], [3, 0, 1, 6, 2, 7, 1]],
    ["(Option<u8>, Option<u8>)", [9, null], [0, 9, 1]],
    ["Option<Box<Option<u8>>>", { Some: null }, [0, 1]],
    ["Result<u8, felt252>", { Err: 4 }, [1, 4]],
    ["Tree", { children: [{ children: [] }] }, [1, 0]],
  ];

  it("writes and reads known values", () => {
    for (const [type, value, felts] of VECTORS) {
      expect(write(type, value), type).to.deep.equal(felts.map(BigInt));
      expect(read(type, felts.map(BigInt)), type).to.deep.equal(value);
    }
  });

  it("takes an integer in any exact form, and members in any order", () => {
    expect(write("[u8; 4]", [255, "255", "0xFf", 255n])).to.deep.equal([255n, 255n, 255n, 255n]);
    expect(write("MyStruct", { c: [], b: 5, a: 2 })).to.deep.equal([2n, 0n, 5n, 0n]);
  });

  it("holds each integer to its range, both ways", () => {
    for (const [type, [min, max]] of Object.entries(RANGES)) {
      for (const value of [min, max])
        expect(BigInt(read(type, write(type, value)) as string)).to.equal(value);
      for (const value of [min - 1n, max + 1n])
        expect(() => write(type, value)).to.throw(LemmaError, `(${type})`);
      for (const felt of [PRIME + min - 1n, max + 1n].slice(type === "felt252" ? 1 : 0))
        expect(() => read(type, type === "u256" ? [0n, felt] : [felt])).to.throw(LemmaError, "needs");
    }
  });

  it("names the place of a wrong input, and what is wanted there", () => {
    for (const [type, values, words] of [
      [
        "u8",
        [1.5, "", " 1", "1e2", "0b1", "0x", "-0x1", "1,0", null, true, [1]],
        "must be an integer from 0 to 255",
      ],
      ["u128", [2 ** 53], "write it as a string"],
      ["bool", [1, "true"], "true or false"],
      ["shortstring", ["a".repeat(32), "é".repeat(16), "\0a"], "at most 31 bytes"],
      ["ByteArray", ["\ud800", 1, { hex: "0x1" }, { hex: "ff" }, { hex: "0x", more: 1 }], "well-formed text"],
      ["Array<u8>", ["12", { length: 0 }], "must be an array"],
      ["(u8, u8)", [[1], [1, 2, 3]], "of length 2"],
      ["[u8; 2]", [[1]], "of length 2"],
      ["MyStruct", [{ a: 1, b: 1 }, { a: 1, b: 1, d: [] }, { a: 1, b: 1, c: [], d: 1 }, null], "{ a, b, c }"],
      ["Message", ["B", "D", 0, {}, { A: [], B: 1 }, "toString"], 'one of "A", { "B": … }'],
      ["Array<MyStruct>", [[{ a: 1, b: 1, c: [1, "x"] }]], "The input at [0].c[1] must"],
      ["MyStruct", [{ a: 1, c: [] }], "Add b."],
      ["Option<u8>", [undefined], "an integer"],
    ] as const)
      for (const value of values)
        expect(() => write(type, value), `${type} ${JSON.stringify(value)}`).to.throw(LemmaError, words);
  });

  it("does not repeat an input, which may be private", () => {
    for (const type of ["u8", "bool", "WeekEnd", "MyStruct"])
      for (const value of ["987654", { "987654": 1 }])
        expect(() => write(type, value)).to.throw(/^(?!.*987654)/);
  });

  it("refuses felts that are no value", () => {
    for (const [type, felts, words] of [
      ["bool", [2n], "0 or 1"],
      ["u8", [], "ends where"],
      ["u8", [1n, 2n], "has 2 felts, and its type takes only 1"],
      ["u256", [2n ** 128n, 0n], "the low half"],
      ["Option<u8>", [2n], "0 (Some) or 1 (None)"],
      ["WeekEnd", [2n], "index below 2"],
      ["shortstring", [2n ** 248n], "a short string"],
      ["ByteArray", [0n, 0n, 31n], "from 0 to 30"],
      ["ByteArray", [0n, 256n, 1n], "longer than it says"],
      ["ByteArray", [1n, 2n ** 248n, 0n, 0n], "a word of 31 bytes"],
      ["Array<u8>", [2n ** 32n - 1n, 1n], "at [1] ends"],
    ] as const)
      expect(() => read(type, felts), type).to.throw(LemmaError, words);
  });

  it("refuses what is too deep or too large", () => {
    const cycle = { children: [] as unknown[] };
    cycle.children.push(cycle);
    expect(() => write("Tree", cycle)).to.throw(LemmaError, "128 deep");
    expect(() => read("Endless", [])).to.throw(LemmaError, "128 deep");
    expect(() => read("Array<()>", [2n ** 32n - 1n])).to.throw(LemmaError, "more than 1048576");
    expect(() => write("Array<bool>", Array(2 ** 20).fill(true))).to.throw(LemmaError, "more than 1048576");
    expect(() => write("ByteArray", "a".repeat(32 * 2 ** 20))).to.throw(LemmaError, "more than 1048576");
  });

  it("treats a member named __proto__ as any other", () => {
    const type = parseType(JSON.parse('{ "__proto__": "[u8; 1]" }') as Record<string, string>);
    expect(JSON.stringify(deserialize(type, [7n]))).to.equal('{"__proto__":[7]}');
    expect(serialize(type, deserialize(type, [7n]), "It")).to.deep.equal([7n]);
  });

  describe("on any type", () => {
    type Sample = [text: string, values: fc.Arbitrary<unknown>];
    const leaves: Sample[] = [
      ...Object.keys(RANGES).map((name): Sample => [name, integerOf(name)]),
      ["bool", fc.boolean()],
      ["ByteArray", anyText],
      ["shortstring", fc.string({ maxLength: 31 })],
      [
        "Message",
        fc.oneof(
          fc.constant("A"),
          integerOf("u128").map((B) => ({ B })),
        ),
      ],
      [
        "MyStruct",
        fc.record({ a: integerOf("u256"), b: integerOf("u8"), c: fc.array(integerOf("felt252")) }),
      ],
    ];
    const typesOf = (depth: number): fc.Arbitrary<Sample> =>
      depth === 0
        ? fc.constantFrom(...leaves)
        : fc.tuple(typesOf(depth - 1), typesOf(depth - 1), fc.nat(5)).map(([[a, as], [b, bs], pick]) => {
            const shapes: Sample[] = [
              [a, as],
              [`Array<${a}>`, fc.array(as, { maxLength: 3 })],
              [`[${a}; 2]`, fc.tuple(as, as)],
              [`(${a}, ${b})`, fc.tuple(as, bs)],
              [`Option<${a}>`, fc.option(a.startsWith("Option") ? fc.record({ Some: as }) : as)],
              [`Result<${a}, ${b}>`, fc.oneof(fc.record({ Ok: as }), fc.record({ Err: bs }))],
            ];
            return shapes[pick];
          });
    const typed = typesOf(3).chain(([type, values]) => fc.tuple(fc.constant(type), values));

    it("reads back what it wrote", () => {
      const property = fc.property(typed, ([type, value]) => {
        expect(JSON.stringify(read(type, write(type, value)))).to.equal(JSON.stringify(value));
      });
      fc.assert(property, { seed, numRuns: 500 });
    });

    it("reads no two lists of felts as one value", () => {
      const seen = { read: 0, refused: 0 };
      const property = fc.property(typed, anyDamage, ([type, value], damage) => {
        const felts = damage(write(type, value));
        let other;
        try {
          other = read(type, felts);
        } catch (error) {
          seen.refused++;
          return void expect(error).to.be.instanceOf(LemmaError);
        }
        seen.read++;
        expect(write(type, other)).to.deep.equal(felts);
      });
      fc.assert(property, { seed, numRuns: 1000 });
      expect(Math.min(seen.read, seen.refused)).to.be.above(100);
    });
  });
});
