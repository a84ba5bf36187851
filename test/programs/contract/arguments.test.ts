import { expect } from "chai";
import { AbiCoder, getAddress, hexlify, ParamType } from "ethers";
import fc from "fast-check";
import { type AbiParameter, encodeAbiParameters, parseAbiParameters } from "viem";
import { argumentsFrom } from "../../../src/programs/contract/arguments";
import { LemmaError } from "../../../src/support/errors";

/** A type, and values of it: as JSON spells each, and as ethers takes it. */
interface Typed {
  parameter: AbiParameter;
  values: fc.Arbitrary<[json: unknown, value: unknown]>;
}

const plain = (type: string, values: fc.Arbitrary<unknown>): Typed => ({
  parameter: { type },
  values: values.map((value) => [value, value]),
});
const bytesOf = (length?: number) =>
  fc.uint8Array({ minLength: length ?? 0, maxLength: length ?? 70 }).map(hexlify);

function integer(isSigned: boolean, bits: number): Typed {
  const min = isSigned ? -(2n ** BigInt(bits - 1)) : 0n;
  const spellings = (value: bigint) => [
    String(value),
    `${value}.00`,
    ...(value >= 0n ? [`0x${value.toString(16)}`] : []),
    ...(Number.isSafeInteger(Number(value)) ? [Number(value)] : []),
  ];
  const values = fc.bigInt({ min, max: min + 2n ** BigInt(bits) - 1n });
  return {
    parameter: { type: `${isSigned ? "" : "u"}int${bits}` },
    values: values.chain((value) => fc.tuple(fc.constantFrom(...spellings(value)), fc.constant(value))),
  };
}

function list({ parameter, values }: Typed, length?: number): Typed {
  return {
    parameter: { ...parameter, type: `${parameter.type}[${length ?? ""}]` },
    values: fc
      .array(values, { minLength: length ?? 0, maxLength: length ?? 3 })
      .map((items) => [items.map(([json]) => json), items.map(([, value]) => value)]),
  };
}

function struct(members: Typed[]): Typed {
  const components = members.map(({ parameter }, i) => ({ ...parameter, name: `m${i}` }));
  return {
    parameter: { type: "tuple", components },
    values: fc
      .tuple(fc.boolean(), fc.tuple(...members.map(({ values }) => values)))
      .map(([isNamed, items]) => [
        isNamed
          ? Object.fromEntries(items.map(([json], i) => [`m${i}`, json]).reverse())
          : items.map(([json]) => json),
        items.map(([, value]) => value),
      ]),
  };
}

const size = fc.integer({ min: 1, max: 32 });
const scalars = fc.oneof(
  fc.constantFrom(
    plain("bool", fc.boolean()),
    plain("string", fc.string({ unit: "binary" })),
    plain("bytes", bytesOf()),
    plain("address", fc.oneof(bytesOf(20), bytesOf(20).map(getAddress))),
  ),
  size.map((length) => plain(`bytes${length}`, bytesOf(length))),
  fc.tuple(fc.boolean(), size).map(([isSigned, length]) => integer(isSigned, 8 * length)),
);
const structsOf = (members: fc.Arbitrary<Typed>) =>
  fc.array(members, { minLength: 1, maxLength: 3 }).map(struct);
const nested = (inner: fc.Arbitrary<Typed>) =>
  fc.oneof(
    scalars,
    structsOf(inner),
    fc.tuple(inner, fc.constantFrom(undefined, 1, 2)).map(([item, length]) => list(item, length)),
  );
const signatures = structsOf(nested(nested(scalars))).map(({ parameter, values }) => ({
  parameters: (parameter as { components: readonly AbiParameter[] }).components,
  values,
}));

const read = (types: string, json: unknown) => argumentsFrom(parseAbiParameters(types), json, "The input");
const ADDRESS = "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266";

describe("a Prover's arguments", () => {
  it("encode as ethers encodes the same values", () => {
    const cases = signatures.chain(({ parameters, values }) => fc.tuple(fc.constant(parameters), values));
    const property = fc.property(cases, ([parameters, [json, values]]) => {
      const ours = argumentsFrom(parameters, JSON.parse(JSON.stringify(json)), "The input");
      const types = parameters.map((each) => ParamType.from(each));
      expect(encodeAbiParameters(parameters, ours)).to.equal(
        AbiCoder.defaultAbiCoder().encode(types, values as unknown[]),
      );
    });
    fc.assert(property, { seed: 6, numRuns: 400 });
  });

  it("are refused in words or can be encoded, whatever the JSON", () => {
    const property = fc.property(nested(scalars), fc.jsonValue({ maxDepth: 2 }), ({ parameter }, json) => {
      try {
        encodeAbiParameters([parameter] as AbiParameter[], argumentsFrom([parameter], [json], "The input"));
      } catch (error) {
        expect(error).to.be.instanceOf(LemmaError);
      }
    });
    fc.assert(property, { seed: 6, numRuns: 1000 });
  });

  it("take exponents, and names without their underscores", () => {
    expect(read("uint256,uint256,int256,uint8", [1.5e18, "1.5e18", "-2E+3", "0XfF"])).to.deep.equal([
      15n * 10n ** 17n,
      15n * 10n ** 17n,
      -2000n,
      255n,
    ]);
    expect(read("bool _a, bool b_", { b: false, a: true })).to.deep.equal([true, false]);
    expect(read("bool _a, bool b_", { b_: false, _a: true })).to.deep.equal([true, false]);
    expect(read("bool _a, bool a", { a: false, _a: true })).to.deep.equal([true, false]);
    expect(read("bool, bool b", { 0: true, b: false })).to.deep.equal([true, false]);
  });

  it("take what a test has at hand", () => {
    const given = [{ address: ADDRESS }, { target: ADDRESS }, Uint8Array.of(1, 2), 5n];
    expect(read("address,address,bytes2,uint8", given)).to.deep.equal([ADDRESS, ADDRESS, "0x0102", 5n]);
  });

  const REFUSED: Record<string, unknown[]> = {
    uint8: [256, -1, 1.5, "1.5", "1e-1", "", " 1", "0x", "0x100", true, null, [1], NaN, Infinity],
    int8: [128, -129, "0x80", "-0x1"],
    uint256: [2 ** 53 + 2, String(2n ** 256n), "1e78"],
    bool: [0, "true", null],
    string: [1, null, "\ud800"],
    address: [ADDRESS.replace("F", "f"), ADDRESS.slice(0, -2), ADDRESS.slice(2), "alice.eth", null, {}],
    bytes: ["0x1", "12", "0xzz", "0X12", [1]],
    bytes2: ["0x12", "0x123456"],
    "bool[2]": [[true], [true, true, true], { 0: true, 1: true }],
    "bool[]": ["", { length: 0 }, Array(1)],
    "(bool a)": [{}, { a: true, b: true }, [], true, null],
  };
  for (const [type, values] of Object.entries(REFUSED)) {
    it(`refuse what is not exactly a ${type}`, () => {
      for (const value of values)
        expect(() => read(`${type} x`, [value]), String(value)).to.throw(LemmaError, 'at "x');
    });
  }

  it("name the place of a fault, and never the value", () => {
    const reading = () => read("(address owner, uint8[] marks)[] loans", { loans: [[ADDRESS, [1, 31337]]] });
    expect(reading)
      .to.throw('The input at "loans[0].marks[1]" is not')
      .with.property("message")
      .that.does.not.include("31337");
    expect(() => read("bool a", { secret: true }))
      .to.throw('an object with just "a"')
      .with.property("message")
      .that.does.not.include("secret");
  });
});
