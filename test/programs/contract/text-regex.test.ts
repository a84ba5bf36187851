import { expect } from "chai";
import * as helpers from "../../../src/programs/contract/text";
import { LemmaError } from "../../../src/support/errors";
import { seededRandom } from "../../../src/support/random";

const { MAX_TEXT_BYTES, Revert } = helpers;
type Text = string | Buffer;
const matches = (text: Text, pattern: Text) => helpers.matches(Buffer.from(text), Buffer.from(pattern));
const capture = (text: Text, pattern: Text) => helpers.capture(Buffer.from(text), Buffer.from(pattern));

const random = seededRandom(6);
const pick = <T>(items: readonly T[]): T => items[Math.floor(random() * items.length)];
const several = (counts: number[], make: () => string) => Array.from({ length: pick(counts) }, make);
const ATOMS = ["a", "b", "a", "b", "😀", ".", "[ab]", "[^a]", "\\w", "\\W", "\\d", "\\n"];
const REPEATS = ["*", "+", "?", "{2}", "{0,2}", "*?", "+?", "??"];

/** No group repeats: JavaScript empties the groups inside one each time round, and RE2 does not. */
function somePattern(depth: number): string {
  const piece = (): string => {
    if (depth > 0 && random() < 0.4) return `${pick(["(", "(", "(?:"])}${somePattern(depth - 1)})`;
    if (random() < 0.1) return pick(["^", "$", "\\b", "\\B"]);
    return pick(ATOMS) + (random() < 0.6 ? pick(REPEATS) : "");
  };
  return several([1, 1, 2], () => several([0, 1, 2, 3], piece).join("")).join("|");
}

describe("the regex helpers", () => {
  it("match the whole text or nothing", () => {
    for (const pattern of ["a@b\\.c", "^a@b\\.c$", "(?m)^a@b\\.c$", "x|a@b\\.c", "^x|a@b\\.c$", ".@.\\.c"]) {
      expect(capture("a@b.c", pattern)).to.deep.equal(["a@b.c"]);
      expect(matches("a@b.c", pattern)).to.equal(true);
      for (const text of ["a@b.c.evil", "xa@b.c", "a@b.c\n", "\na@b.c", "a@b.c\0", "\uFEFFa@b.c", ""]) {
        expect(matches(text, pattern), pattern).to.equal(false);
        expect(() => capture(text, pattern), pattern).to.throw(Revert, "does not match");
      }
    }
    expect(capture("ab", "(a|ab)")).to.deep.equal(["ab", "ab"]);
  });

  it("give each group in order, and an empty one where it took no part", () => {
    expect(capture("é😀=12", "(?P<key>(.).)(x)?=(?:(\\d))+")).to.deep.equal(["é😀=12", "é😀", "é", "", "2"]);
    expect(capture("", "")).to.deep.equal([""]);
  });

  it("read the syntax as the manual says", () => {
    const cases: [string, string, boolean][] = [
      ["\n", ".", false],
      ["\r", ".", true],
      ["\n", "(?s).", true],
      ["é", "\\w", false],
      ["٣", "\\d", false],
      ["\u00a0", "\\s", false],
      ["é", "\\pL", true],
      ["\u212a", "(?i)k", true],
      ["a", "\\Q.\\E", false],
    ];
    for (const [text, pattern, expected] of cases) expect(matches(text, pattern), pattern).to.equal(expected);
  });

  it("agree with JavaScript on random patterns", () => {
    let matched = 0;
    for (let round = 0; round < 200; round++) {
      const pattern = pick(["", "^"]) + somePattern(2) + pick(["", "$"]);
      const theirs = new RegExp(`^(?:${pattern})$`, "u");
      for (let i = 0; i < 8; i++) {
        const text = several([0, 1, 2, 3, 4], () => pick([..."aabb1😀\n"])).join("");
        const expected = theirs.exec(text)?.map((group) => group ?? "");
        const label = JSON.stringify([text, pattern]);
        expect(matches(text, pattern), label).to.equal(expected !== undefined);
        // Throwing is slow under Hardhat's source maps.
        if (expected !== undefined) expect(capture(text, pattern), label).to.deep.equal(expected);
        else if (i === 0) expect(() => capture(text, pattern), label).to.throw(Revert);
        matched += Number(expected !== undefined);
      }
    }
    expect(matched).to.be.above(150);
  });

  it("end on patterns that a backtracking engine never would", () => {
    const text = "a".repeat(50_000);
    for (const pattern of ["(a+)+b", "(a|aa)*b", "(a*)*b", "^(\\w+\\s?)*b$", "(.*a){12}b"]) {
      expect(matches(text, pattern)).to.equal(false);
      expect(() => capture(text, pattern)).to.throw(Revert, "does not match");
    }
    expect(capture(`${text}b`, "(a+)+b")[1]).to.equal(text);
  });

  for (const [name, run] of Object.entries({ matches, capture })) {
    it(`${name} reverts on what is not RE2 or not UTF-8`, () => {
      for (const pattern of ["(", "[a", "*", "(a)\\1", "(?=a)a", "(?<!b)a", "a++", "a{1001}", "(a{99}){99}"])
        expect(() => run("a", pattern), pattern).to.throw(Revert, "not in the syntax of RE2");
      expect(() => run(Buffer.from([0xff]), ".")).to.throw(Revert, "not UTF-8");
      expect(() => run("\uFFFD", Buffer.from([0xff]))).to.throw(Revert, "not UTF-8");
    });

    it(`${name} ends the run at a limit`, () => {
      const a = (count: number) => "a".repeat(count);
      expect(run(a(1024), a(1024))).to.be.ok;
      expect(() => run(a(1025), a(1025))).to.throw(LemmaError, "over 1024 bytes");
      expect(() => run("", "é".repeat(513))).to.throw(LemmaError, "over 1024 bytes");
      expect(run(a(6000), "a{1000}".repeat(6))).to.be.ok;
      expect(() => run("", "a{1000}".repeat(10))).to.throw(LemmaError, "over 10000 instructions");
      expect(run(a(MAX_TEXT_BYTES), "^a*$")).to.be.ok;
      expect(() => run(a(MAX_TEXT_BYTES + 1), "^a*$")).to.throw(LemmaError, "over 2097152 bytes");
      expect(() => run(a(70_000), "a{1000}")).to.throw(LemmaError, "too large for a text of this length");
    });
  }

  it("count groups as work only where they are captured", () => {
    const [text, pattern] = ["a".repeat(60_000), "(.*)".repeat(250)];
    expect(matches(text, pattern)).to.equal(true);
    expect(() => capture(text, pattern)).to.throw(LemmaError, "too large for a text of this length");
  });
});
