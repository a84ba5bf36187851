import { expect } from "chai";
import {
  JsonError,
  JsonLimitError,
  nodeAt,
  pruned,
  readJsonTree,
  stepsOf,
} from "../../src/support/json-path";

const nested = (depth: number) => "[".repeat(depth) + "]".repeat(depth);

describe("JSON that others wrote", () => {
  it("is refused unless it is strictly JSON", () => {
    const texts = [
      ...["", " ", "{", "{} {}", "[1,]", '{"a":1,}', "[,1]", "{a:1}", "{'a':1}", '{"a" 1}', "\uFEFF{}"],
      ...["/* c */ 1", "1 // c", "01", "+1", "1.", ".5", "0x1", "NaN", "True", "\u00a01", "\v1"],
      ...['"\n"', '"\0"', '"\\x41"', '"\\u12"', "[".repeat(100_000)],
    ];
    for (const text of texts) expect(() => readJsonTree(text), text).to.throw(JsonError, "is not JSON");
  });

  it("may not have a key twice, however it is spelt and wherever it is", () => {
    const pairs = [
      ["a", "a"],
      ["a", "\\u0061"],
      ["/", "\\/"],
      ["\\n", "\\u000A"],
      ["😀", "\\ud83d\\uDE00"],
      ["", ""],
      ["__proto__", "__proto__"],
    ];
    for (const [first, second] of pairs) {
      const object = `{"${first}":1,"b":2,"${second}":1}`;
      for (const text of [object, `{"x":[0,{"y":${object}}]}`])
        expect(() => readJsonTree(text), text).to.throw(JsonError, "a key twice");
    }
    expect(nodeAt(readJsonTree('{"a":{"a":1},"A":[{"a":2},{"a":3}]}'), "A[1].a").value).to.equal(3);
  });

  it("nests 128 deep, not counting brackets in strings", () => {
    expect(readJsonTree(nested(128)).type).to.equal("array");
    expect(readJsonTree(`["\\"${"[{".repeat(200)}"]`).children).to.have.length(1);
    const closers = `"${"]".repeat(200)}"`;
    for (const text of [nested(129), nested(100_000), `["\\\\",${closers},${nested(128)}]`])
      expect(() => readJsonTree(text)).to.throw(JsonLimitError, "over 128 deep");
  });
});

describe("a path", () => {
  it("has names, places and quoted names", () => {
    expect(stepsOf("")).to.deep.equal([]);
    expect(stepsOf("users[0].first name")).to.deep.equal(["users", 0, "first name"]);
    expect(stepsOf("[10][2].0")).to.deep.equal([10, 2, "0"]);
    expect(stepsOf('["a.b"]["]\\"["][""].c')).to.deep.equal(["a.b", ']"[', "", "c"]);
  });

  it("is refused if it is malformed or too long", () => {
    const paths = [".", ".a", "a.", "a..b", "a[", "a]", "a[]", "a[-1]", "a[01]", "a[1e1]", "a[0]b", "a.[0]"];
    for (const path of [...paths, "a[b]", "a['b']", '"a"', '["\\x"]', "a[1234567890]"])
      expect(() => stepsOf(path), path).to.throw(JsonError, "is not a path");
    expect(stepsOf("a".repeat(1024))).to.have.length(1);
    expect(() => stepsOf("a".repeat(1025))).to.throw(JsonLimitError, "over 1024");
  });

  it("finds only what the text has", () => {
    const root = readJsonTree('{"list":[1],"map":{"0":1},"text":"ab","none":null,"a.b":1}');
    const inherited = ["list.length", "text.length", "constructor", "__proto__"];
    for (const path of [...inherited, "list[1]", "list.0", "map[0]", "text[0]", "none.a", "a.b", "List"])
      expect(() => nodeAt(root, path), path).to.throw(JsonError, "the JSON has no");
  });
});

describe("pruned JSON", () => {
  const text =
    '{"n": 123456789012345678901234567890, "secret": "s", "l": [{"k":1}, {"k":2,"s":3}, 4], "\\"": {"a": 1}}';

  it("has what the paths lead to, in its place and with its digits", () => {
    expect(pruned(text, ["l[1].k", "n"])).to.equal(
      '{"n":123456789012345678901234567890,"l":[null,{"k":2},null]}',
    );
    expect(pruned(text, ['["\\""].a', '["\\""]'])).to.equal('{"\\"":{"a": 1}}');
    expect(pruned(text, [""])).to.equal(text);
    expect(pruned(text, [])).to.equal("null");
  });

  it("is refused for a missing path, or a key twice in what is left out", () => {
    expect(() => pruned(text, ["m"])).to.throw(JsonError, 'no "m"');
    expect(() => pruned('{"a":1,"b":{"c":1,"c":2}}', ["a"])).to.throw(JsonError, "a key twice");
  });
});
