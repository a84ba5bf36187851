import { expect } from "chai";
import { encodeRlp, getBytes, hexlify, keccak256, type RlpStructuredDataish } from "ethers";
import fc from "fast-check";
import { ethers } from "hardhat";
import type { Hex } from "viem";
import { EMPTY_ROOT } from "../../src/chain/data/trie";
import { type ReadsTrieProbe, ReadsTrieProbe__factory } from "../../typechain-types";
import { trieOf, word } from "../chain/data/harness";
import { hashedOnly } from "../chain/reads/harness";

const BASE = "5a0f".repeat(16);
const withNibble = (key: string, place: number, nibble: number) =>
  key.slice(0, place) + nibble.toString(16) + key.slice(place + 1);

/** Keys that differ in few places make extensions, and short values near the end make embedded nodes. */
const keys = fc
  .array(fc.tuple(fc.oneof(fc.nat(63), fc.constantFrom(0, 1, 62, 63)), fc.nat(15)), { maxLength: 3 })
  .map((changes) => `0x${changes.reduce((key, change) => withNibble(key, ...change), BASE)}`);
const values = fc
  .oneof(fc.constantFrom(1, 2, 27, 28, 29, 32, 55, 56, 300), fc.integer({ min: 1, max: 40 }))
  .chain((length) => fc.uint8Array({ minLength: length, maxLength: length }));
const tries = fc.uniqueArray(fc.tuple(keys, values), {
  minLength: 1,
  maxLength: 14,
  selector: ([key]) => key,
});

describe("StateTrie", () => {
  let probe: ReadsTrieProbe;
  before(async () => (probe = await new ReadsTrieProbe__factory((await ethers.getSigners())[0]).deploy()));

  const outcome = (root: string, key: string, proof: string[]): Promise<string> =>
    probe.find(root, key, proof).catch((error) => probe.interface.parseError(error.data)!.name);

  it("agrees with @ethereumjs/mpt on keys that are there and keys that are not", async () => {
    const seen = { present: 0, absent: 0, embedded: 0, extensions: 0 };
    const property = fc.asyncProperty(
      tries,
      fc.array(keys, { minLength: 6, maxLength: 6 }),
      async (entries, others) => {
        const trie = await trieOf(entries);
        for (const key of [...entries.map(([each]) => each), ...others]) {
          const [full, value] = [await trie.proof(key), await trie.get(getBytes(key))];
          const proof = hashedOnly(full);
          expect(await probe.find(trie.root, key, proof)).to.equal(hexlify(value ?? "0x"));
          seen[value === undefined ? "absent" : "present"]++;
          if (proof.length < full.length) seen.embedded++;
          if (full.slice(0, -1).some((node) => ethers.decodeRlp(node).length === 2)) seen.extensions++;
        }
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 60 });
    for (const count of Object.values(seen)) expect(count).to.be.above(30);
  });

  it("refuses a proof with any node changed, cut, lengthened, left out, repeated or moved", async () => {
    const property = fc.asyncProperty(tries, keys, fc.nat(), async (entries, other, place) => {
      const trie = await trieOf(entries);
      for (const key of [entries[0][0], other]) {
        const proof = hashedOnly(await trie.proof(key));
        const forgeries: string[][] = [
          [...proof, "0x80"],
          [...proof, "0x"],
        ];
        proof.forEach((node, index) => {
          const [before, after] = [proof.slice(0, index), proof.slice(index + 1)];
          const changed = getBytes(node);
          changed[place % changed.length] ^= 1;
          for (const nodes of [
            [hexlify(changed)],
            [node.slice(0, -2)],
            [`${node}00`],
            ["0x80"],
            [],
            [node, node],
          ])
            forgeries.push([...before, ...nodes, ...after]);
          forgeries.push(before);
          if (after.length > 0) forgeries.push([...before, after[0], node, ...after.slice(1)]);
        });
        for (const forgery of forgeries)
          expect(await outcome(trie.root, key, forgery)).to.be.oneOf(["TrieWrongNode", "TrieUnusedNodes"]);
      }
    });
    await fc.assert(property, { seed: 2, numRuns: 15 });
  });

  it("gives the true answer or none when shown the proof of another key", async () => {
    let refused = 0;
    const property = fc.asyncProperty(tries, keys, async (entries, other) => {
      const trie = await trieOf(entries);
      const all = [...entries.slice(0, 4).map(([key]) => key), other];
      for (const key of all) {
        const truth = hexlify((await trie.get(getBytes(key))) ?? "0x");
        for (const proven of all) {
          const answer = await outcome(trie.root, key, hashedOnly(await trie.proof(proven)));
          expect(answer).to.be.oneOf([truth, "TrieWrongNode", "TrieUnusedNodes"]);
          if (answer !== truth) refused++;
        }
      }
    });
    await fc.assert(property, { seed: 3, numRuns: 15 });
    expect(refused).to.be.above(50);
  });

  it("takes no nodes for the empty trie, and only for that", async () => {
    expect(await outcome(EMPTY_ROOT, word(1), [])).to.equal("0x");
    expect(await outcome(EMPTY_ROOT, word(1), ["0x80"])).to.equal("TrieUnusedNodes");
    expect(await outcome(word(0), word(1), [])).to.equal("TrieWrongNode");
  });

  describe("refuses a root that hashes right but is", () => {
    const branch = (child: RlpStructuredDataish, length = 17) => [child, ...Array(length - 1).fill("0x")];
    const zeros = (bytes: number) => "00".repeat(bytes);
    const leaf = encodeRlp([`0x20${zeros(32)}`, "0x0102"]);
    const cases: Record<string, string> = {
      "a string": encodeRlp(word(1)),
      "an empty list": encodeRlp([]),
      "a list of 3": encodeRlp(branch("0x", 3)),
      "a list of 16": encodeRlp(branch("0x", 16)),
      "a list of 18": encodeRlp(branch("0x", 18)),
      "a leaf for a shorter key": encodeRlp([`0x20${zeros(31)}`, "0x01"]),
      "a leaf for a longer key": encodeRlp([`0x30${zeros(32)}`, "0x01"]),
      "a leaf with no value": encodeRlp([`0x20${zeros(32)}`, "0x"]),
      "a leaf whose value is a list": encodeRlp([`0x20${zeros(32)}`, ["0x01"]]),
      "a leaf with unknown flags": encodeRlp([`0x40${zeros(32)}`, "0x01"]),
      "a leaf whose padding is not zero": encodeRlp([`0x21${zeros(32)}`, "0x01"]),
      "a node with no path": encodeRlp(["0x", word(1)]),
      "an extension of no nibbles": encodeRlp(["0x00", word(1)]),
      "an extension of the whole key": encodeRlp([`0x00${zeros(32)}`, word(1)]),
      "an extension to nothing": encodeRlp(["0x10", "0x"]),
      "a branch whose child is a short string": encodeRlp(branch("0x0102")),
      "a branch whose child has 31 bytes": encodeRlp(branch(`0x${zeros(31)}`)),
      "a branch that embeds a long node": encodeRlp(branch([`0x30${zeros(31)}`, "0x01"])),
      "shorter than it says": leaf.slice(0, -2),
      "longer than it says": `${leaf}00`,
      "a leaf whose value runs past its end": leaf.replace(/820102$/, "830102"),
      "of a vast length": `0xff${"ff".repeat(8)}`,
    };
    for (const [name, node] of Object.entries(cases)) {
      it(name, async () => {
        expect(await outcome(keccak256(node), word(0), [node as Hex])).to.be.oneOf([
          "TrieMalformed",
          "RlpMalformed",
        ]);
      });
    }
  });
});
