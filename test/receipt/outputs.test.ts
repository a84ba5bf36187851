import { expect } from "chai";
import fc from "fast-check";
import { parseContext } from "../../src/receipt/context";
import { fromOutputs, type Outputs, toOutputs, toValue } from "../../src/receipt/outputs";
import { spec } from "./harness";

const throughJson = (outputs: Outputs): Outputs => JSON.parse(JSON.stringify(outputs));

describe("a receipt's outputs", () => {
  it("survive JSON exactly, at any width and scale", () => {
    const integers = fc
      .integer({ min: 1, max: 250 })
      .chain((bits) => fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits)));
    const property = fc.property(integers, fc.integer({ min: -80, max: 200 }), (value, fractionBits) => {
      const specs = [spec("y", { shape: [], fractionBits, min: value, max: value })];
      expect(fromOutputs(specs, throughJson(toOutputs(specs, [value])))).to.deep.equal([value]);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it("are numbers below 2^53, and exact decimals from there", () => {
    expect(toValue(-3n, 2)).to.equal(-0.75);
    expect(toValue(3n, -4)).to.equal(48);
    expect(toValue(2n ** 53n - 1n, 0)).to.be.a("number");
    expect(toValue(2n ** 53n + 1n, 0))
      .to.be.a("string")
      .that.equals("9007199254740993");
    expect(toValue(-(2n ** 53n) - 1n, 1)).to.equal("-4503599627370496.5");
  });

  it("may have any name", () => {
    const specs = [spec("__proto__"), spec("constructor")];
    const outputs = throughJson(toOutputs(specs, [1n, 2n, 3n, 4n]));
    expect(fromOutputs(specs, outputs)).to.deep.equal([1n, 2n, 3n, 4n]);
    expect(() => fromOutputs(specs, {})).to.throw('"__proto__" is missing');
  });

  const refusals: [string, Outputs, string][] = [
    ["off the grid", { y: [0.26, 0] }, '"y"[0] is 0.26'],
    ["out of range", { y: [0, 32] }, '"y"[1] is 32'],
    ["spelled another way", { y: ["1", 0] }, 'the string "1"'],
    ["too few", { y: [1] }, "has 1 values, not 2"],
    ["missing", {}, '"y" is missing'],
    ["surplus", { y: [0, 0], z: [] }, 'no public output "z"'],
  ];
  for (const [kind, outputs, message] of refusals) {
    it(`are refused if ${kind}`, () =>
      void expect(() => fromOutputs([spec("y")], outputs)).to.throw(message));
  }

  it("are refused where a double or a division would round them", () => {
    const specs = [spec("y", { shape: [1], fractionBits: 0, min: 0n, max: 2n ** 60n })];
    expect(() => fromOutputs(specs, { y: [2 ** 53] })).to.throw("cannot give");
    expect(() => fromOutputs(specs, { y: ["9007199254740993.5"] })).to.throw("cannot give");
  });
});

describe("a context", () => {
  it("is padded on the left", () => {
    const address = "f39Fd6e51aad88F6F4ce6aB8827279cffFb92266";
    expect(parseContext(`0x${address}`)).to.equal(`0x${"0".repeat(24)}${address.toLowerCase()}`);
    expect(parseContext()).to.equal(`0x${"0".repeat(64)}`);
    expect(parseContext(String(2n ** 256n - 1n))).to.equal(`0x${"f".repeat(64)}`);
    for (const same of ["255", 255, 255n, "0xFF"]) expect(parseContext(same)).to.match(/^0x0{62}ff$/);
  });

  it("is never cut, rounded or guessed", () => {
    for (const context of [
      "",
      "0x",
      "-1",
      "1.5",
      "1e3",
      "ff",
      " 1",
      `0x${"0".repeat(65)}`,
      2n ** 256n,
      2 ** 53,
    ]) {
      expect(() => parseContext(context), String(context)).to.throw("The context");
    }
  });
});
