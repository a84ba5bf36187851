import { expect } from "chai";
import fc from "fast-check";
import { ArithmeticFault, compileFormula } from "../../../src/programs/query/formula";
import { LemmaError } from "../../../src/support/errors";
import { terms } from "./arbitraries";
import { LEAST, MOST } from "./harness";
import { evaluate, Refusal, textOf } from "./reference";

const COLUMNS = [
  { name: "a", type: "uint256" },
  { name: "b.c", type: "int256" },
  { name: "ok", type: "bool" },
];
const ADDRESS = "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266";
const valueOf = (text: string, row = [7n, -2n, 1n]) => compileFormula(text, COLUMNS).of(row);

function expectValues(cases: Record<string, bigint | number>) {
  for (const [text, value] of Object.entries(cases)) expect(valueOf(text), text).to.equal(BigInt(value));
}

describe("a formula", () => {
  it("has Solidity's precedence and rounding", () =>
    expectValues({
      "1 + 2 * 3": 7,
      "10 - 3 - 2": 5,
      "100 / 10 / 5": 2,
      "7 / 2 * 2": 6,
      "2 * 7 % 4": 2,
      "2 ** 3 ** 2": 512,
      "2 * 3 ** 2": 18,
      "a / b.c": -3,
      "-a / 2": -3,
      "-a % 2": -1,
      "a % b.c": 1,
      "a - -a": 14,
      "1 + 1 < 3 == 2 > 1": 1,
      "true || true && false": 1,
      "!ok || ok": 1,
      "false ? 1 : false ? 2 : 3": 3,
      "ok ? 1 : 2 + 3": 1,
      "min(a, b.c) + max(a,\n\tb.c) * abs(b.c)": 12,
    }));

  it("reads literals exactly", () =>
    expectValues({
      "1_000": 1000,
      "010": 10,
      "1.5e18": 15n * 10n ** 17n,
      "1E+3": 1000,
      "2.0": 2,
      "0xFf": 255,
      "0x1e+5": 35,
      "0xfe-a": 247,
      [ADDRESS]: BigInt(ADDRESS),
      [ADDRESS.toLowerCase()]: BigInt(ADDRESS),
      [String(MOST)]: MOST,
    }));

  it("reaches both ends of 256 bits, and goes no further", () => {
    expectValues({
      "2 ** 255 - 1 + 2 ** 255": MOST,
      "-(2 ** 255)": LEAST,
      [`mulDiv(${MOST}, ${MOST}, ${MOST})`]: MOST,
      [`(-1) ** ${MOST}`]: -1,
      [`(-1) ** (${MOST} - 1)`]: 1,
      [`0 ** ${MOST}`]: 0,
      "0 ** 0": 1,
    });
    for (const text of [
      "2 ** 256",
      "2 ** 256 - 1",
      `${MOST} + 1`,
      "-(2 ** 255) - 1",
      `-${MOST}`,
      `2 ** ${MOST}`,
      `${MOST} * 2 / 2`,
      `mulDiv(${MOST}, 2, 1)`,
    ])
      expect(() => valueOf(text), text).to.throw(ArithmeticFault, "overflows 256 bits");
    for (const text of ["a / 0", "a % 0", "mulDiv(0, 0, 0)"])
      expect(() => valueOf(text)).to.throw(ArithmeticFault, `divides by zero in "${text}"`);
    expect(() => valueOf("1 ** b.c")).to.throw(ArithmeticFault, "negative exponent");
  });

  it("does not work out what it does not need", () =>
    expectValues({ "ok ? 1 : 1 / 0": 1, "ok || 1 / 0 > 0": 1, "!ok && 1 / 0 > 0": 0 }));

  it("says what is wrong with it", () => {
    for (const [text, message] of [
      ["", "ends where it needs a number or a name"],
      ["a +", "ends where it needs a number or a name"],
      ["(a", 'ends where it needs ")"'],
      ["a a", 'has "a" where it needs an operator'],
      ["a = 1", 'has "=" where'],
      ["a ^ 2", 'has "^" where'],
      ["ok ? 1", 'needs ":"'],
      ["-a ** 2", "has a sign before a power"],
      ["amount", 'names "amount", which is not a column. Use one of: a, b.c, ok.'],
      ["constructor", "not a column"],
      ["sqrt(a)", 'calls "sqrt"'],
      ["negate(a)", 'calls "negate"'],
      ["min(a)", 'calls "min" with 1'],
      ["ok + 1", "has a truth value where it needs a number"],
      ["1 < a < 9", "has a truth value where it needs a number"],
      ["ok == 1", "has a number where it needs a truth value"],
      ["a && ok", "has a number where it needs a truth value"],
      ["ok ? 1 : false", "has a truth value where"],
      [ADDRESS.replace("Fd", "fd"), "whose checksum is wrong"],
      ...["0.5", "1e-3", "1e78", "1e999", "1.", "1__0", "0x", "5a", String(MOST + 1n)].map((each) => [
        each,
        "not a whole number below 2^256",
      ]),
      [`${"(".repeat(65)}1${")".repeat(65)}`, "nested over 64 deep"],
      [`${"-".repeat(65)}1`, "nested over 64 deep"],
      [`${"1+".repeat(500)}1`, "over 1000 characters"],
    ])
      expect(() => valueOf(text), text).to.throw(LemmaError, message);
    expect(valueOf(`${"1+".repeat(499)}1`)).to.equal(500n);
  });

  it("agrees with the reference", () => {
    const value = fc.oneof(fc.bigInt(-20n, 20n), fc.bigInt(LEAST, MOST));
    const { number, truth } = terms(["a", "b.c"], 3);
    const outcome = (work: () => bigint, Fault: new () => Error) => {
      try {
        return work();
      } catch (error) {
        if (error instanceof Fault) return /zero|overflow/.exec(error.message)![0];
        throw error;
      }
    };
    const property = fc.property(fc.oneof(number, truth), value, value, (term, a, c) => {
      const expected = outcome(() => evaluate(term, { a, "b.c": c }), Refusal);
      expect(outcome(() => valueOf(textOf(term), [a, c, 1n]), ArithmeticFault)).to.equal(expected);
    });
    fc.assert(property, { seed: 10, numRuns: 3000 });
  });

  it("of any text gives a value, or an error of Lemma's own", () => {
    const pieces =
      "a b.c ok true 0 1 255 1e77 0x . e _ ( ( ) ) , ? : + - * ** / % < == ! && || min( abs( mulDiv( $ __proto__".split(
        " ",
      );
    const text = fc.oneof(
      fc.array(fc.constantFrom(" ", "\n", ...pieces), { maxLength: 9 }).map((list) => list.join("")),
      fc.string({ unit: "binary" }),
    );
    let values = 0;
    const property = fc.property(text, (each) => {
      try {
        expect(valueOf(each)).to.be.within(LEAST as never, MOST as never);
        values++;
      } catch (error) {
        if (!(error instanceof LemmaError || error instanceof ArithmeticFault)) throw error;
      }
    });
    fc.assert(property, { seed: 10, numRuns: 6000 });
    expect(values).to.be.above(30);
  });
});
