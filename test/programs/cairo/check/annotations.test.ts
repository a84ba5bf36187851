import { expect } from "chai";
import { LemmaError } from "../../../../src/support/errors";
import { check, compiled, sourceOf } from "./harness";

const SOURCE = sourceOf("arithmetic");
const POST = "// @post $Return.res == x + 1";

async function errorOf(json: unknown, settings = {}): Promise<string> {
  const error = await check(json, settings).catch((thrown: unknown) => thrown);
  expect(error).to.be.instanceOf(LemmaError);
  return (error as LemmaError).message;
}

function edited(from: string, to: string, name = "arithmetic") {
  expect(sourceOf(name)).to.include(from);
  return compiled(
    name,
    sourceOf(name).replace(from, () => to),
  );
}

describe("annotations", () => {
  const malformed = {
    "// @psot x == 1": "is no annotation",
    "// @post": "ends too soon",
    "// @post x = 1": "where a condition is needed",
    "// @post x == 1 1": '"1" is not expected',
    "// @post (x == 1": "ends too soon",
    "// @post 0 < x < 9": "where a value is needed",
    "// @post y == 1": '"y" is not a variable',
    "// @post $y == 1": "has no @declare",
    "// @post $Return.other == 1": 'no member "other"',
    "// @post x < 2 ** 256": "not below the prime",
    "// @post x ** x == 1": "exponent",
    "// @pre $Return.res == 1": "only a @post has $Return",
    "// @declare y : felt": "is not like",
    "// @declare $y : Missing": "is not a type",
    "// @assert x == 1": "outside any function",
    [`// @post ${"(".repeat(5000)}`]: "over 500 tokens",
  };
  for (const [line, message] of Object.entries(malformed))
    it(`refuses ${line.slice(0, 40)}, with its line`, async () => {
      expect(await errorOf(edited(POST, line)))
        .to.include(message)
        .and.include("arithmetic.cairo:6");
    });

  it("refuses one that is misplaced, even in a function that is not asked for", async () => {
    const cases = [
      ["// @assert x >= 1", "// @pre x >= 1", "not just above a function"],
      ["// @assert x >= 1", "// @invariant x >= 1", "no label follows it"],
      ["const LIMIT = 2 ** 64;\n", "// @pre True\nconst LIMIT = 2 ** 64;", "not just above a function"],
      ["return (res=x + 1);", "return (res=x + 1); // @assert False", "follows code"],
      ["// @post $Return.res > x\nfunc right_", "// and x > 5\nfunc right_", "go on in the next line"],
    ];
    for (const [from, to, message] of cases)
      expect(await errorOf(edited(from, to), { function: "right_squares" })).to.include(message);
  });

  it("refuses an @assert on a name that a let binds again before the next instruction", async () => {
    const json = edited("// @assert step == step", "// @assert counter == 0", "flow");
    expect(await errorOf(json)).to.include('"counter" is bound again');
  });

  it("reads its operators with the usual precedence", async () => {
    const post =
      "// @post (False -> False -> False) and (True or True and False) and not 1 + 2 * 3 != 7 and -2 ** 2 == -4 and " +
      "9 - 3 - 2 == 4 and 0x10 / 2 / 2 == 4 and -1 > 0 and 'a' == 97 and (False || x >= x) // A comment.";
    const [{ verdict }] = await check(edited(POST, post), { function: "right_successor" });
    expect(verdict).to.equal("Verified");
  });

  it("reads a source with a byte-order mark and Windows line ends", async () => {
    const json = compiled("arithmetic", `\uFEFF${SOURCE.replaceAll("\n", "\r\n")}`);
    expect((await check(json, { function: "right_assertions" }))[0].verdict).to.equal("Verified");
  });
});

describe("a source and its compiled file", () => {
  const edits = {
    "a new line of comment": [POST, `${POST}\n// @pre x > 0`],
    "a line taken out": [`${POST}\n`, ""],
    "a renamed function": ["right_successor(", "right_processor("],
    "a renamed argument": ["right_successor(x)", "right_successor(y)"],
    "a longer expression": ["res=x + 1)", "res=x + 100)"],
    "another constant": ["return 7;", "return 6;"],
    "a statement in place of a comment": ["// @assert x >= 1", "assert x = 1;"],
  };
  for (const [name, [from, to]] of Object.entries(edits))
    it(`do not fit after ${name}`, async () => {
      expect(await errorOf(edited(from, to))).to.include("does not fit the compiled");
    });

  it("give Unknown for an annotated function that was not compiled", async () => {
    const json = compiled("arithmetic", `${SOURCE}\n// @post True\nfunc later() {\n    return ();\n}\n`);
    const [{ verdict, reason }] = await check(json, { function: "later" });
    expect(verdict).to.equal("Unknown");
    expect(reason).to.include("not in the compiled file");
  });

  it("are both needed, with debug info and something to check", async () => {
    expect(await errorOf(compiled("arithmetic"), { folders: [__dirname] })).to.include(
      '"arithmetic.cairo" is not found',
    );
    expect(await errorOf({ ...compiled("arithmetic"), debug_info: null })).to.include("has no debug info");
    expect(await errorOf(compiled("arithmetic"), { function: "absent" })).to.include('no function "absent"');
    expect(await errorOf(compiled("random", sourceOf("random").replaceAll("// @", "/// @")))).to.include(
      "has no annotations",
    );
  });
});
