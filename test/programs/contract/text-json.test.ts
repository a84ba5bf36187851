import { expect } from "chai";
import { JsonReader, MAX_TEXT_BYTES, Revert } from "../../../src/programs/contract/text";
import { LemmaError } from "../../../src/support/errors";
import { seededRandom } from "../../../src/support/random";

const GETTERS = ["getString", "getInt", "getBool", "getArrayLength"] as const;
const reader = new JsonReader();
const get = (name: (typeof GETTERS)[number], text: string | Buffer, path = "") =>
  reader[name](Buffer.from(text), Buffer.from(path));

const random = seededRandom(8);
const below = (limit: number) => Math.floor(random() * limit);
const pick = <T>(items: readonly T[]): T => items[below(items.length)];
const several = <T>(most: number, make: () => T): T[] => Array.from({ length: below(most + 1) }, make);
const someText = () => several(3, () => pick([...'ab0é😀"\\/.[]{},: \n\0\u2028\uFEFF'])).join("");

function someValue(depth: number): unknown {
  const inner = () => someValue(depth - 1);
  return pick<() => unknown>([
    someText,
    () => pick([true, false, null, 0.5, 1e21]),
    () => below(2 ** 40) - 2 ** 39,
    ...(depth > 0 ? [1, 2] : []).flatMap(() => [
      () => several(4, inner),
      () => Object.fromEntries(several(4, () => [someText(), inner()])),
    ]),
  ])();
}

/** With any white space, and any of the spellings of each character. */
function print(value: unknown): string {
  const spaced = (text: string) => pick(["", " ", "\r\n", "\t"]) + text + pick(["", " ", "\n"]);
  const escaped = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const spelt = (each: string) =>
    random() < 0.3 ? each.replace(/[^]/g, escaped) : JSON.stringify(each).slice(1, -1);
  if (typeof value === "string") return spaced(`"${[...value].map(spelt).join("")}"`);
  if (Array.isArray(value)) return spaced(`[${value.map(print).join()}]`);
  if (typeof value !== "object" || value === null) return spaced(JSON.stringify(value));
  return spaced(
    `{${Object.entries(value)
      .map(([key, each]) => `${print(key)}:${print(each)}`)
      .join()}}`,
  );
}

function* placesIn(value: unknown, path = ""): Generator<[string, unknown]> {
  yield [path, value];
  if (typeof value !== "object" || value === null) return;
  for (const [key, each] of Object.entries(value)) {
    const named = /^[^.[\]"]+$/.test(key) ? `${path && "."}${key}` : `[${JSON.stringify(key)}]`;
    yield* placesIn(each, path + (Array.isArray(value) ? `[${key}]` : named));
  }
}

describe("the JSON helpers", () => {
  it("agree with JSON.parse on every place of random documents, and refuse each other type", () => {
    const seen = new Set<string>();
    for (let round = 0; round < 150; round++) {
      const text = print(someValue(3));
      for (const [path, value] of placesIn(JSON.parse(text))) {
        const expected = {
          getString: typeof value === "string" ? value : undefined,
          getInt: Number.isSafeInteger(value) ? BigInt(value as number) : undefined,
          getBool: typeof value === "boolean" ? value : undefined,
          getArrayLength: Array.isArray(value) ? BigInt(value.length) : undefined,
        };
        for (const name of GETTERS) {
          if (expected[name] === undefined) {
            expect(() => get(name, text, path), text).to.throw(Revert, /of the type|whole number/);
          } else {
            expect(get(name, text, path), text).to.equal(expected[name]);
            seen.add(name);
          }
        }
      }
    }
    expect([...seen]).to.have.members([...GETTERS]);
  });

  it("read an integer exactly, to both ends of int256", () => {
    for (const value of [0n, -1n, 2n ** 53n + 1n, 2n ** 255n - 1n, -(2n ** 255n)])
      expect(get("getInt", `{"a":[ ${value} ]}`, "a[0]")).to.equal(value);
    expect(get("getInt", "-0")).to.equal(0n);
    const large = [2n ** 255n, -(2n ** 255n) - 1n, 2n ** 256n, 2n ** 256n + 1n, 10n ** 400n];
    for (const text of [...large.map(String), "1.0", "1e3", "1E0", "-0.5", "1e999"])
      expect(() => get("getInt", text), text).to.throw(Revert, "whole number that fits int256");
  });

  it("say what is wrong", () => {
    const cases = [
      ['{"a":1}', "b", 'the JSON has no "b"'],
      ['{"a":null}', "a", '"a" is of the type null, not'],
      ['{"a":{}}', "a", '"a" is of the type object, not'],
      ['{"a":1,"b":{"c":1,"\\u0063":1}}', "a", "a key twice"],
      ['{"a":1,}', "a", "is not JSON"],
      ['{"a":1/**/}', "a", "is not JSON"],
      ['\uFEFF{"a":1}', "a", "is not JSON"],
      ['{"a":1}', "a.", '"a." is not a path'],
    ];
    for (const name of GETTERS)
      for (const [text, path, words] of cases) expect(() => get(name, text, path)).to.throw(Revert, words);
  });

  it("never mend text, so that two names cannot become one", () => {
    for (const text of ['"\\ud800"', '"\\udc00\\ud800"'])
      expect(() => get("getString", text)).to.throw(Revert, "not text that UTF-8 can hold");
    for (const hex of ["22ff22", "22c0a222", "22eda08022"])
      expect(() => get("getString", Buffer.from(hex, "hex"))).to.throw(Revert, "not UTF-8");
  });

  it("do not answer from the last document", () => {
    expect(get("getInt", "[1]", "[0]")).to.equal(1n);
    for (let i = 0; i < 2; i++) expect(() => get("getInt", "[1,]", "[0]")).to.throw(Revert);
    expect(get("getInt", "[2]", "[0]")).to.equal(2n);
  });

  it("end the run at a limit", () => {
    expect(get("getBool", "true".padEnd(MAX_TEXT_BYTES))).to.equal(true);
    expect(() => get("getBool", "true".padEnd(MAX_TEXT_BYTES + 1))).to.throw(LemmaError, "2097152 bytes");
    expect(() => get("getBool", "[".repeat(129) + "]".repeat(129))).to.throw(LemmaError, "128 deep");
    expect(() => get("getBool", "{}", "a".repeat(1025))).to.throw(LemmaError, "1024 characters");
  });
});
