import { RLP } from "@ethereumjs/rlp";
import { expect } from "chai";
import fc from "fast-check";
import { hexOf } from "../../../src/chain/data/bytes";
import { encodeRlp, integerItem } from "../../../src/chain/logs/rlp";
import { rootOfList } from "../../../src/chain/logs/trie-root";
import { rootOf } from "./harness";

describe("the root of a list", () => {
  for (const size of [
    0, 1, 2, 3, 15, 16, 17, 18, 127, 128, 129, 130, 144, 145, 255, 256, 257, 258, 273, 513,
  ]) {
    it(`is that of @ethereumjs/mpt for ${size} values`, async () => {
      // A node of under 32 bytes is held in its parent.
      for (const maxLength of [2, 34, 300]) {
        const values = fc.sample(fc.uint8Array({ minLength: 1, maxLength, size: "max" }), {
          seed: size,
          numRuns: size,
        });
        expect(values).to.have.length(size);
        expect(rootOfList(values), `at most ${maxLength} bytes`).to.equal(await rootOf(values));
      }
    });
  }
});

describe("RLP into one buffer", () => {
  type Tree = Uint8Array | Tree[];
  const asText = (tree: Tree): never => (Array.isArray(tree) ? tree.map(asText) : hexOf(tree)) as never;
  const check = (tree: Tree) => {
    const expected = hexOf(RLP.encode(tree));
    expect(hexOf(encodeRlp(tree))).to.equal(expected);
    expect(hexOf(encodeRlp(asText(tree)))).to.equal(expected);
    expect(hexOf(encodeRlp(tree, 2))).to.equal(`0x02${expected.slice(2)}`);
  };

  it("is the library's for random trees", () => {
    const { tree } = fc.letrec<{ tree: Tree }>((tie) => ({
      tree: fc.oneof({ maxDepth: 4 }, fc.uint8Array(), fc.array(tie("tree"), { maxLength: 6 })),
    }));
    fc.assert(fc.property(tree, check), { seed: 10, numRuns: 500 });
  });

  it("is the library's at each length where the head changes", () => {
    for (const edge of [3, 56, 2 ** 8, 2 ** 16])
      for (let length = Math.max(0, edge - 5); length <= edge; length++)
        for (const byte of [0, 0x7f, 0x80]) {
          const bytes = new Uint8Array(length).fill(byte);
          [bytes, [bytes]].forEach(check);
        }
    const large = new Uint8Array(2 ** 24);
    expect(encodeRlp([large]).equals(RLP.encode([large]))).to.equal(true);
  });

  it("writes an integer in the fewest bytes", () => {
    for (const value of [0, 0n, 1, 127, 128, 255, 256, 4096n, 2n ** 256n - 1n])
      expect(hexOf(encodeRlp(integerItem(value)))).to.equal(hexOf(RLP.encode(value)));
  });
});
