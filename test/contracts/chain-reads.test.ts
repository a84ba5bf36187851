import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { encodeRlp, Interface, keccak256, toBeHex } from "ethers";
import fc from "fast-check";
import hre from "hardhat";
import solc from "solc";
import { zeroAddress } from "viem";
import { EMPTY_CODE_HASH, EMPTY_ROOT } from "../../src/chain/data/trie";
import { READS_ABI, structOf } from "../../src/chain/reads/contract";
import { HEADER_FIELDS } from "../../src/chain/reads/read";
import { ChainReads__factory } from "../../typechain-types";
import {
  addressOf,
  type Fields,
  headerWith,
  itemsOf,
  SHAPES,
  type Shape,
  trieOf,
  word,
} from "../chain/data/harness";
import {
  L1,
  type MadeAccount,
  OWN,
  readsAt,
  type ReadsChain,
  readsChain,
  stateOf,
} from "../chain/reads/harness";
import { COMPILER_SETTINGS } from "../groth16/solidity/harness";

const MAX = 2n ** 256n - 1n;
/** The hashes of these two slots share 8 nibbles, so that small values make leaves that lie inside a branch. */
const TWINS = [40364n, 105566n];
const TOKEN: MadeAccount = {
  address: addressOf(0x70),
  nonce: 1n,
  balance: MAX,
  codeHash: word(0xc0de),
  slots: [
    [0n, MAX],
    [1n, 0x80n],
    [TWINS[0], 1n],
    [TWINS[1], 2n],
  ],
};
const OTHER: MadeAccount = { ...TOKEN, address: addressOf(0x71), slots: [[0n, 5n]] };
const NOBODY = addressOf(0x72);

let nextNumber = 1_000_000n;

/** A made-up block whose hash the gateway gives. */
async function vouched(chain: ReadsChain, fields: Fields = {}, shape?: Shape) {
  const header = headerWith({ number: (nextNumber += 1000n), ...fields }, shape);
  await chain.vouch(header.number, header.hash);
  return { ...header, at: readsAt(header.number) };
}

async function provenState(chain: ReadsChain, accounts: readonly MadeAccount[]) {
  const state = await stateOf(accounts);
  const header = await vouched(chain, { stateRoot: state.root });
  await chain.reader.proveHeader(OWN, header.rlp, []);
  return { ...state, ...header };
}

/** Newest first. */
function madeChain(top: bigint, count: number, fields: Fields = {}) {
  const headers = [headerWith({ ...fields, number: top - BigInt(count - 1) })];
  while (headers.length < count)
    headers.unshift(headerWith({ ...fields, number: headers[0].number + 1n, parentHash: headers[0].hash }));
  return headers;
}

describe("ChainReads", () => {
  let chain: ReadsChain;
  before(async () => (chain = await readsChain()));
  const refused = (call: Promise<unknown>, error: string) =>
    expect(call).to.be.revertedWithCustomError(chain.reader, error);

  it("has the functions and errors that the sender knows", () => {
    const signatures = (abi: Interface) =>
      abi.fragments
        .filter(({ type }) => type === "function" || type === "error")
        .map((each) => each.format());
    expect(signatures(new Interface(READS_ABI))).to.have.members(signatures(chain.reader.interface));
  });

  describe("headers", () => {
    for (const shape of Object.keys(SHAPES) as Shape[]) {
      it(`gives each field of a ${shape} header that fits a word, and refuses the rest`, async () => {
        const { rlp, hash, number, stateRoot, at } = await vouched(chain, { difficulty: MAX }, shape);
        const items = itemsOf({ number, difficulty: MAX }, shape);
        const keys = [...items.keys()].filter((key) => key !== 6 && key !== 12);
        const reads = keys.map((key) => at.header(BigInt(key), items[key] === "0x" ? 0n : items[key]));
        await chain.reader.proveHeader(OWN, rlp, [...keys, HEADER_FIELDS.hash]);
        expect(await chain.holds(...reads, at.header(HEADER_FIELDS.hash, hash))).to.equal(true);
        expect(await chain.reader.stateRootOf(OWN, number)).to.equal(stateRoot);
        await refused(chain.reader.proveHeader(OWN, rlp, [6]), "RlpTooWide");
        for (const key of [12, items.length, 256 + 11, MAX])
          await refused(chain.reader.proveHeader(OWN, rlp, [key]), "HeaderNoSuchField");
      });
    }

    it("refuses a header with any field changed", async () => {
      const { number } = await vouched(chain);
      const items = itemsOf({ number });
      for (const [index, item] of items.entries()) {
        const changed = encodeRlp(items.with(index, `0x7f${item.slice(4)}`));
        await refused(
          chain.reader.proveHeader(OWN, changed, []),
          index === 8 ? "ReadsUnknownBlock" : "ReadsWrongHeader",
        );
      }
    });

    it("knows no hash for the present block, a future one, or one out of reach", async () => {
      const head = await chain.mine(257);
      for (const number of [0n, head + 1n, head + 2n, 2n ** 64n - 1n]) {
        await refused(chain.reader.keepHash(number), "ReadsUnknownBlock");
        await refused(chain.reader.proveHeader(OWN, headerWith({ number }).rlp, []), "ReadsUnknownBlock");
      }
    });

    it("does not cut a block number to 64 bits", async () => {
      const { rlp, hash } = headerWith({ number: 2n ** 64n + 999_000n });
      await chain.vouch(999_000n, hash);
      await refused(chain.reader.proveHeader(OWN, rlp, []), "HeaderNumberTooLarge");
    });

    it("refuses every other chain, zero included", async () => {
      const { rlp, number } = await provenState(chain, [TOKEN]);
      for (const chainId of [0, 1, L1, 2 ** 32 + OWN]) {
        await refused(chain.reader.proveHeader(chainId, rlp, []), "ReadsUnknownChain");
        await refused(chain.reader.linkHeaders(chainId, [rlp]), "ReadsUnknownChain");
        await refused(chain.reader.proveAccount(chainId, number, NOBODY, [], []), "ReadsUnknownChain");
        await refused(chain.reader.proveSlot(chainId, number, NOBODY, 0, []), "ReadsUnknownChain");
        await refused(chain.reader.nearestKnown(chainId, number, number, false), "ReadsUnknownChain");
      }
    });
  });

  describe("links", () => {
    async function known(count: number) {
      const headers = madeChain((nextNumber += 1000n), count);
      await chain.vouch(headers[0].number, headers[0].hash);
      return { headers, rlps: headers.map(({ rlp }) => rlp) };
    }

    it("keeps where each run ends, goes on from there, and finds the nearest hash", async () => {
      const { headers, rlps } = await known(7);
      const nearest = async (first: number, onlyKept = false) => [
        ...(await chain.reader.nearestKnown(OWN, headers[first].number, headers[0].number, onlyKept)),
      ];
      const block = (index: number) => [headers[index].number, headers[index].hash];
      expect(await nearest(6)).to.deep.equal(block(0));
      expect(await nearest(6, true)).to.deep.equal([0n, word(0)]);
      await refused(chain.reader.proveHeader(OWN, rlps[3], []), "ReadsUnknownBlock");
      await expect(chain.reader.linkHeaders(OWN, rlps.slice(0, 3)))
        .to.emit(chain.reader, "HashKept")
        .withArgs(OWN, ...block(3));
      expect(await nearest(6, true)).to.deep.equal(block(3));
      expect(await nearest(2)).to.deep.equal(block(0));
      await chain.reader.linkHeaders(OWN, rlps.slice(3, 6));
      await chain.reader.proveHeader(OWN, rlps[6], []);
      expect(await nearest(6)).to.deep.equal(block(6));
      const last = 2n ** 64n - 1n;
      expect([...(await chain.reader.nearestKnown(OWN, last - 1n, last, false))]).to.deep.equal([
        0n,
        word(0),
      ]);
    });

    it("refuses a run with a header that is forged, left out, repeated or moved", async () => {
      const { headers, rlps } = await known(4);
      const fork = madeChain(headers[0].number, 4, { stateRoot: word(666) }).map(({ rlp }) => rlp);
      const runs = [fork, ...fork.map((rlp, index) => rlps.with(index, rlp))];
      runs.push([rlps[0], rlps[2]], [rlps[0], rlps[0]], [rlps[0], rlps[2], rlps[1]]);
      for (const run of runs) await refused(chain.reader.linkHeaders(OWN, run), "ReadsWrongHeader");
      await refused(chain.reader.linkHeaders(OWN, rlps.slice(1)), "ReadsUnknownBlock");
      await refused(chain.reader.linkHeaders(OWN, rlps.toReversed()), "ReadsUnknownBlock");
      await refused(chain.reader.linkHeaders(OWN, []), "ReadsNoHeaders");
    });

    it("keeps neither a zero hash nor a parent of the first block", async () => {
      const own = await readsChain();
      await own.mine(260);
      for (const fields of [{ parentHash: word(0) }, { number: 0n }]) {
        const { rlp } = await vouched(own, fields);
        await refused(own.reader.linkHeaders(OWN, [rlp]), "ReadsWrongHeader");
      }
    });
  });

  describe("accounts and slots", () => {
    it("agrees with made-up states, and holds no other value", async () => {
      const words = fc.oneof(fc.constantFrom(1n, 0x7fn, 0x80n, 2n ** 255n, MAX), fc.bigInt(1n, MAX));
      const small = fc.oneof(fc.constant(0n), words);
      const accounts = fc.uniqueArray(
        fc.record({
          address: fc.nat(40).map(addressOf),
          nonce: small,
          balance: small,
          codeHash: small.map(word),
          slots: fc.uniqueArray(fc.tuple(small, words), { maxLength: 20, selector: ([key]) => key }),
        }),
        { minLength: 1, maxLength: 20, selector: ({ address }) => address },
      );
      const property = fc.asyncProperty(accounts, small, async (all, extra) => {
        const { number, at, accountProof, slotProof } = await provenState(chain, all);
        const absent = { address: NOBODY, nonce: 0n, balance: 0n, codeHash: EMPTY_CODE_HASH, slots: [] };
        for (const { address, nonce, balance, codeHash, slots } of [all[0], absent]) {
          await chain.reader.proveAccount(OWN, number, address, await accountProof(address), [0, 1, 3]);
          const reads = [
            at.account(address, 0n, nonce),
            at.account(address, 1n, balance),
            at.account(address, 3n, codeHash),
          ];
          for (const key of [...slots.slice(0, 2).map(([each]) => each), extra]) {
            await chain.reader.proveSlot(OWN, number, address, key, await slotProof(address, key));
            reads.push(at.slot(address, key, new Map(slots).get(key) ?? 0n));
          }
          expect(await chain.holds(...reads)).to.equal(true);
          const wrong = reads.map((read) => structOf({ ...read, value: read.value ^ 1n }));
          expect([...(await chain.reader.areProven(wrong))]).not.to.include(true);
        }
        expect(await chain.reader.storageRootOf(OWN, number, NOBODY)).to.equal(EMPTY_ROOT);
      });
      await fc.assert(property, { seed: 1, numRuns: 15 });
    });

    it("binds every part of a read, and passes over kind zero", async () => {
      const { number, at, accountProof, slotProof } = await provenState(chain, [TOKEN, OTHER]);
      await chain.reader.proveAccount(OWN, number, TOKEN.address, await accountProof(TOKEN.address), []);
      await chain.reader.proveSlot(OWN, number, TOKEN.address, 1, await slotProof(TOKEN.address, 1n));
      const read = structOf(at.slot(TOKEN.address, 1n, 0x80n));
      const changes = [
        ...[2, 3, 4].map((kind) => ({ kind })),
        { chainId: BigInt(L1) },
        { blockNumber: number + 1n },
        { account: OTHER.address },
        { key: 1n + 2n ** 255n },
        { value: 0n },
        { value: 0x80n + 2n ** 255n },
        // It is truly zero, but nothing has shown that.
        { key: 9n, value: 0n },
      ];
      const skipped = { ...read, kind: 0, account: zeroAddress };
      for (const change of changes)
        expect(await chain.reader.firstUnproven([read, skipped, { ...read, ...change }, read])).to.equal(2);
      expect(await chain.reader.firstUnproven([skipped, read])).to.equal(2);
      expect(await chain.reader.firstUnproven([])).to.equal(0);
    });

    it("refuses steps out of order, and proofs of another account, block or slot", async () => {
      const { reader } = chain;
      const { number, accountProof, slotProof } = await provenState(chain, [TOKEN, OTHER]);
      const later = await provenState(chain, [{ ...TOKEN, balance: 1n }, OTHER]);
      const proof = await accountProof(TOKEN.address);
      await refused(reader.proveAccount(OWN, number + 1n, TOKEN.address, [], []), "ReadsHeaderNotProven");
      await refused(reader.proveSlot(OWN, number, TOKEN.address, 0, []), "ReadsAccountNotProven");
      for (const forged of [
        [],
        proof.slice(0, -1),
        await accountProof(OTHER.address),
        await later.accountProof(TOKEN.address),
      ])
        await refused(reader.proveAccount(OWN, number, TOKEN.address, forged, []), "TrieWrongNode");
      await refused(reader.proveAccount(OWN, number, TOKEN.address, proof, [4]), "ReadsNoSuchAccountField");
      await reader.proveAccount(OWN, number, TOKEN.address, proof, []);
      const own = await slotProof(TOKEN.address, 0n);
      for (const forged of [
        [],
        own.slice(0, -1),
        await slotProof(TOKEN.address, 1n),
        await slotProof(OTHER.address, 0n),
      ])
        await refused(reader.proveSlot(OWN, number, TOKEN.address, 0, forged), "TrieWrongNode");
    });

    it("refuses an account or a slot of another form, and cuts no value", async () => {
      const storage = await trieOf([[keccak256(word(0)), encodeRlp(toBeHex(2n ** 256n))]]);
      const fields = ["0x", "0x", storage.root, word(1)];
      async function prove(account: string[]) {
        const state = await trieOf([[keccak256(NOBODY), encodeRlp(account)]]);
        const { rlp, number } = await vouched(chain, { stateRoot: state.root });
        await chain.reader.proveHeader(OWN, rlp, []);
        await chain.reader.proveAccount(OWN, number, NOBODY, await state.proof(keccak256(NOBODY)), []);
        return chain.reader.proveSlot(OWN, number, NOBODY, 0, await storage.proof(keccak256(word(0))));
      }
      await refused(prove(fields), "RlpTooWide");
      await refused(prove(fields.with(1, toBeHex(2n ** 256n))), "RlpTooWide");
      await refused(prove(fields.slice(0, 3)), "RlpMalformed");
      await refused(prove(fields.with(2, "0x")), "RlpMalformed");
      await refused(prove([...fields, "0x"]), "TrieMalformed");
    });
  });

  describe("L1", () => {
    it("takes hashes from the predeploy alone, and keeps the two chains apart", async () => {
      const l2 = await readsChain({ l1: L1 });
      const own = await vouched(l2);
      await refused(l2.reader.proveHeader(L1, own.rlp, []), "ReadsUnknownBlock");

      const headers = madeChain(5_000_000n, 3);
      await l2.setL1(headers[0].number, headers[0].hash);
      await refused(l2.reader.proveHeader(L1, headers[0].rlp, []), "ReadsUnknownBlock");
      await l2.reader.keepL1Hash();
      await l2.setL1(headers[0].number + 1n, word(1));
      await l2.reader.linkHeaders(L1, [headers[0].rlp, headers[1].rlp]);
      await refused(l2.reader.proveHeader(OWN, headers[2].rlp, []), "ReadsUnknownBlock");
      await l2.reader.proveHeader(L1, headers[2].rlp, [HEADER_FIELDS.hash]);
      const read = readsAt(headers[2].number, L1).header(HEADER_FIELDS.hash, headers[2].hash);
      expect([await l2.holds(read), await l2.holds({ ...read, chainId: OWN })]).to.deep.equal([true, false]);
    });

    it("keeps nothing from a predeploy that is missing or empty, or off the OP Stack", async () => {
      const l2 = await readsChain({ l1: L1 });
      await expect(l2.reader.keepL1Hash()).to.be.revertedWithoutReason();
      await l2.setL1(7n, word(0));
      await refused(l2.reader.keepL1Hash(), "ReadsUnknownBlock");
      await chain.setL1(7n, word(1));
      await refused(chain.reader.keepL1Hash(), "ReadsUnknownChain");
    });

    it("cannot be this chain, or have an id of over 64 bits", async () => {
      for (const l1 of [BigInt(OWN), 2n ** 64n + 1n])
        await refused(new ChainReads__factory(chain.signer).deploy(chain.gateway, l1), "ReadsBadL1");
    });
  });

  describe("a batch", () => {
    async function everyStep(on: ReadsChain) {
      const { root, accountProof, slotProof } = await stateOf([TOKEN, OTHER]);
      const [first, second] = await Promise.all(TWINS.map((key) => slotProof(TOKEN.address, key)));
      expect(first, "both leaves lie in one branch").to.deep.equal(second);
      const [top, { rlp, number, timestamp }] = madeChain((nextNumber += 1000n), 2, { stateRoot: root });
      await on.vouch(top.number, top.hash);
      const [abi, at, { address }] = [on.reader.interface, readsAt(number), TOKEN];
      const steps = [
        abi.encodeFunctionData("keepHash", [top.number]),
        abi.encodeFunctionData("linkHeaders", [OWN, [top.rlp]]),
        abi.encodeFunctionData("proveHeader", [OWN, rlp, [HEADER_FIELDS.timestamp]]),
        abi.encodeFunctionData("proveAccount", [OWN, number, address, await accountProof(address), [1]]),
      ];
      const reads = [at.header(HEADER_FIELDS.timestamp, timestamp), at.account(address, 1n, MAX)];
      for (const [key, value] of [...TOKEN.slots, [9n, 0n]]) {
        steps.push(
          abi.encodeFunctionData("proveSlot", [OWN, number, address, key, await slotProof(address, key)]),
        );
        reads.push(at.slot(address, key, value));
      }
      return { steps, reads };
    }

    it("takes all its steps or none, and may be repeated", async () => {
      const { steps, reads } = await everyStep(chain);
      await refused(chain.reader.batch(steps.toSpliced(3, 1)), "ReadsAccountNotProven");
      await refused(chain.reader.batch([...steps, "0x12345678"]), "ReadsStepFailed").withArgs(steps.length);
      expect(await chain.holds(reads[0])).to.equal(false);
      await chain.reader.batch(steps);
      await expect(chain.reader.batch(steps)).not.to.emit(chain.reader, "HashKept");
      expect(await chain.holds(...reads)).to.equal(true);
    });

    for (const [name, settings] of Object.entries(COMPILER_SETTINGS)) {
      it(`works when compiled with ${name}, which warns of nothing`, async () => {
        const read = (file: string) => fs.readFileSync(path.join(hre.config.paths.sources, file), "utf8");
        const input = {
          language: "Solidity",
          sources: { "ChainReads.sol": { content: read("ChainReads.sol") } },
          settings: {
            evmVersion: "paris",
            ...settings,
            outputSelection: { "*": { ChainReads: ["evm.bytecode.object"] } },
          },
        };
        const output = JSON.parse(
          solc.compile(JSON.stringify(input), { import: (file: string) => ({ contents: read(file) }) }),
        );
        expect(output.errors).to.equal(undefined);
        const own = await readsChain({
          bytecode: output.contracts["ChainReads.sol"].ChainReads.evm.bytecode.object,
        });
        const { steps, reads } = await everyStep(own);
        await refused(own.reader.batch(steps.slice(2)), "ReadsUnknownBlock");
        await own.reader.batch(steps);
        expect(await own.holds(...reads)).to.equal(true);
      });
    }
  });
});
