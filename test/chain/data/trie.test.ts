import { expect } from "chai";
import { decodeRlp, encodeRlp, getBytes, hexlify, keccak256, type RlpStructuredDataish } from "ethers";
import fc from "fast-check";
import type { Hex } from "viem";
import { ChainDataError } from "../../../src/chain/data/errors";
import { accountIn, EMPTY_CODE_HASH, EMPTY_ROOT, readTrie, slotIn } from "../../../src/chain/data/trie";
import { addressOf, Missing, nodesOf, trieOf, word } from "./harness";

const hex = (value?: Uint8Array) => value && hexlify(value);
const read = (root: string, key: string | Uint8Array, nodes: string[]) =>
  hex(readTrie(root as Hex, getBytes(key), nodesOf(nodes)));
const readNode = (node: RlpStructuredDataish, key: string) =>
  read(keccak256(encodeRlp(node)), key, [encodeRlp(node)]);
const branch = (children: Record<number, RlpStructuredDataish>) =>
  Array.from({ length: 17 }, (_, index) => children[index] ?? "0x");
const LONG = hexlify(new Uint8Array(40).fill(7));

describe("reading a trie", () => {
  // Few distinct nibbles and short keys give extensions, embedded nodes, and keys that are prefixes of others.
  const shortKey = fc
    .array(fc.constantFrom(0x00, 0x01, 0x10, 0x11, 0xf0), { minLength: 1, maxLength: 4 })
    .map((bytes) => Uint8Array.from(bytes));
  const key = fc.oneof(shortKey, shortKey, shortKey, fc.uint8Array({ minLength: 32, maxLength: 32 }));
  const value = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 3 }),
    fc.uint8Array({ minLength: 24, maxLength: 36 }),
  );
  const entries = fc.array(fc.tuple(key, value), { minLength: 1, maxLength: 25, size: "max" });
  const others = fc.array(key, { minLength: 6, maxLength: 6 });

  it("agrees with @ethereumjs/mpt on keys that are present and absent", async () => {
    const seen = { present: 0, absent: 0 };
    const property = fc.asyncProperty(entries, others, async (entries, others) => {
      const trie = await trieOf(entries);
      for (const key of [...entries.map(([key]) => key), ...others]) {
        const expected = hex(await trie.get(key));
        expect(read(trie.root, key, await trie.proof(key))).to.equal(expected);
        seen[expected === undefined ? "absent" : "present"]++;
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
    expect(Math.min(seen.present, seen.absent)).to.be.above(200);
  });

  it("does not take a truncated proof, or one with a gap, as proof of absence", async () => {
    const property = fc.asyncProperty(entries, others, async (entries, others) => {
      const trie = await trieOf(entries);
      for (const key of [entries[0][0], ...others]) {
        // The library also lists embedded nodes, which their parents already hold.
        const proof = (await trie.proof(key)).filter(
          (node, index) => index === 0 || getBytes(node).length >= 32,
        );
        proof.forEach((_, index) => {
          expect(() => read(trie.root, key, proof.slice(0, index))).to.throw(Missing);
          expect(() => read(trie.root, key, proof.toSpliced(index, 1))).to.throw(Missing);
        });
      }
    });
    await fc.assert(property, { seed: 2, numRuns: 30 });
  });

  it("reads an embedded node in place, and does not take it for a hash", async () => {
    const trie = await trieOf([
      ["0x10", "0x01"],
      ["0x20", LONG],
    ]);
    const [root] = await trie.proof("0x10");
    expect(decodeRlp(root)[1]).to.deep.equal(["0x30", "0x01"]);
    expect(read(trie.root, "0x10", [root])).to.equal("0x01");
    expect(read(trie.root, "0x11", [root])).to.equal(undefined);
  });

  it("tells a node of 31 bytes, which is embedded, from one of 32, which is hashed", async () => {
    for (const size of [31, 32]) {
      const value = hexlify(new Uint8Array(size - 3).fill(9));
      expect(getBytes(encodeRlp(["0x30", value]))).to.have.length(size);
      const trie = await trieOf([
        ["0x10", value],
        ["0x20", LONG],
      ]);
      const proof = await trie.proof("0x10");
      expect(read(trie.root, "0x10", proof)).to.equal(value);
      if (size === 31) expect(read(trie.root, "0x10", [proof[0]])).to.equal(value);
      else expect(() => read(trie.root, "0x10", [proof[0]])).to.throw(Missing);
    }
  });

  it("accepts proofs through an extension node of odd or even length, and of absence at one", async () => {
    for (const [other, path] of [
      ["0xabcdff", "0x00abcd"],
      ["0xabcd1f", "0x1abcd1"],
    ]) {
      const trie = await trieOf([
        ["0xabcd10", LONG],
        [other, LONG],
      ]);
      const proof = await trie.proof("0xabcd10");
      expect(decodeRlp(proof[0])[0]).to.equal(path);
      expect(read(trie.root, "0xabcd10", proof)).to.equal(LONG);
      for (const absent of ["0xabce10", "0xab"])
        expect(read(trie.root, absent, [proof[0]])).to.equal(undefined);
    }
  });

  it("does not give a leaf's value for a longer or a shorter key", () => {
    const values = ["0xab", "0xabcd", "0xabcd00"].map((key) => readNode(["0x20abcd", "0x01"], key));
    expect(values).to.deep.equal([undefined, "0x01", undefined]);
  });

  it("needs no node for the empty trie, and does not take a zero root for it", async () => {
    expect((await trieOf([])).root).to.equal(EMPTY_ROOT);
    expect(read(EMPTY_ROOT, "0x01", [])).to.equal(undefined);
    expect(() => read(word(0), "0x01", [])).to.throw(Missing);
  });

  it("refuses malformed nodes", () => {
    const cases: [RlpStructuredDataish, string][] = [
      ["0x1234", "is not a list"],
      [["0x20", "0x01", "0x02"], "neither 2 nor 17"],
      [["0x", "0x01"], "has no path"],
      [["0x4010", "0x01"], "malformed path"],
      [["0x2110", "0x01"], "malformed path"],
      [["0x00", word(1)], "malformed path"],
      [["0x2010", ["0x01"]], "a list for its value"],
      [["0x11", "0x"], "neither a hash nor a node"],
      [branch({ 1: encodeRlp(["0x30", "0x01"]) }), "neither a hash nor a node"],
    ];
    for (const [node, fault] of cases) expect(() => readNode(node, "0x10")).to.throw(ChainDataError, fault);
    expect(() => read(keccak256("0xc501"), "0x10", ["0xc501"])).to.throw(ChainDataError, "not valid RLP");
  });
});

describe("accounts and slots in a trie", () => {
  const address = addressOf(0xa11ce);
  async function holding(key: Hex, value: RlpStructuredDataish) {
    const trie = await trieOf([[keccak256(key), encodeRlp(value)]]);
    return { root: trie.root, nodeOf: nodesOf(await trie.proof(keccak256(key))) };
  }

  it("reads an account, and finds another absent", async () => {
    const { root, nodeOf } = await holding(address, ["0x", word(2n ** 255n), EMPTY_ROOT, keccak256("0x")]);
    const account = { nonce: 0n, balance: 2n ** 255n, storageRoot: EMPTY_ROOT, codeHash: EMPTY_CODE_HASH };
    expect(accountIn(root, address, nodeOf)).to.deep.equal(account);
    expect(accountIn(root, addressOf(1), nodeOf)).to.equal(undefined);
    expect(() => accountIn(root, "0x01", nodeOf)).to.throw("20 bytes");
  });

  it("refuses an account of another form", async () => {
    for (const fields of [
      ["0x", "0x", EMPTY_ROOT],
      ["0x", "0x", EMPTY_ROOT, EMPTY_CODE_HASH, "0x01"],
      ["0x0001", "0x", EMPTY_ROOT, EMPTY_CODE_HASH],
      ["0x", "0x", "0x01", EMPTY_CODE_HASH],
    ]) {
      const { root, nodeOf } = await holding(address, fields);
      expect(() => accountIn(root, address, nodeOf)).to.throw(ChainDataError, "An account");
    }
  });

  it("reads a slot by all 256 bits of its key, and an absent one as zero", async () => {
    const [slot, most] = [2n ** 255n + 1n, 2n ** 256n - 1n];
    const { root, nodeOf } = await holding(word(slot), word(most));
    expect(slotIn(root, slot, nodeOf)).to.equal(most);
    expect(slotIn(root, 1n, nodeOf)).to.equal(0n);
    expect(() => slotIn(root, slot + 2n ** 256n, nodeOf)).to.throw("does not fit");
  });
});
