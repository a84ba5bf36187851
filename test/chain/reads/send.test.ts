import { expect } from "chai";
import { dataLength, keccak256, toQuantity } from "ethers";
import type { Hex, TransactionReceipt } from "viem";
import { connect } from "../../../src/chain/connection";
import { ChainDataError } from "../../../src/chain/data/errors";
import { EMPTY_CODE_HASH } from "../../../src/chain/data/trie";
import { ACCOUNT_FIELDS, HEADER_FIELDS, type Read } from "../../../src/chain/reads/read";
import { InvalidReadError, sendReads } from "../../../src/chain/reads/send";
import { LemmaError } from "../../../src/support/errors";
import { silentReporter } from "../../../src/support/reporter";
import { addressOf, failureOf } from "../data/harness";
import { tampered } from "../harness";
import {
  chainsOf,
  L1,
  type LocalChain,
  localChain,
  OWN,
  readsAt,
  type ReadsChain,
  readsChain,
} from "./harness";

const [TOKEN, NOBODY] = [addressOf(0xabcd00), addressOf(0xabcd01)];

/** A read of a slot that has that value at the newest block. */
async function stored(chain: LocalChain, value = 7n): Promise<Read> {
  return readsAt(await chain.store(TOKEN, [[1n, value]]), chain.chainId).slot(TOKEN, 1n, value);
}

/** What the transactions did: each call by name, and how many headers were linked. */
async function callsIn(chain: ReadsChain, receipts: readonly Pick<TransactionReceipt, "transactionHash">[]) {
  const calls: string[] = [];
  let [links, largest] = [0, 0];
  for (const { transactionHash } of receipts) {
    const { input } = await chain.provider.send("eth_getTransactionByHash", [transactionHash]);
    largest = Math.max(largest, dataLength(input));
    const outer = chain.reader.interface.parseTransaction({ data: input })!;
    for (const data of outer.name === "batch" ? outer.args[0] : [input]) {
      const { name, args } = chain.reader.interface.parseTransaction({ data })!;
      calls.push(name);
      if (name === "linkHeaders") links += args[1].length;
    }
  }
  return { calls, links, largest };
}

/** Fails with that message, and has sent nothing. */
async function refusal(chain: ReadsChain, send: () => Promise<unknown>, message: string) {
  const before = await chain.sent();
  const failure = await failureOf(send());
  expect(failure).to.be.instanceOf(LemmaError);
  expect(failure.message).to.include(message);
  expect(await chain.sent()).to.equal(before);
  return failure;
}

describe("sendReads", () => {
  let chain: ReadsChain;
  beforeEach(async () => (chain = await readsChain({ l1: L1 })));

  it("proves reads of every kind at the newest block in one transaction, and then only what is new", async () => {
    const slot = await stored(chain);
    const at = readsAt(slot.blockNumber);
    const reads = [
      slot,
      slot,
      at.slot(TOKEN, 2n, 0n),
      at.slot(NOBODY, 1n, 0n),
      at.account(TOKEN, ACCOUNT_FIELDS.codeHash, keccak256("0x00")),
      at.account(NOBODY, ACCOUNT_FIELDS.codeHash, EMPTY_CODE_HASH),
      at.header(HEADER_FIELDS.hash, await chain.hashOf(slot.blockNumber)),
    ];
    expect(await chain.send(reads)).to.have.length(1);
    expect(await chain.holds(...reads)).to.equal(true);
    expect(await chain.send(reads, { nodes: { [OWN]: undefined as never } })).to.deep.equal([]);

    await chain.mine(300);
    const more: [Read, string[]][] = [
      [at.slot(TOKEN, 3n, 0n), ["proveSlot"]],
      [at.account(TOKEN, ACCOUNT_FIELDS.nonce, 0n), ["proveAccount"]],
      [at.header(HEADER_FIELDS.difficulty, 0n), ["proveHeader"]],
    ];
    for (const [read, calls] of more)
      expect((await callsIn(chain, await chain.send([...reads, read]))).calls).to.deep.equal(calls);
  });

  describe("refuses, before it sends anything,", () => {
    it("a value that the chain does not have", async () => {
      const slot = await stored(chain);
      const at = readsAt(slot.blockNumber);
      const block = `block ${slot.blockNumber} of chain ${OWN}`;
      const lies: [Read, string][] = [
        [{ ...slot, value: 0n }, `slot 0x1 of ${TOKEN} at ${block} as 0, but the chain has 7`],
        [at.account(NOBODY, ACCOUNT_FIELDS.balance, 1n), `the balance of ${NOBODY} at ${block} as 1`],
        [at.header(HEADER_FIELDS.timestamp, 1n), `the timestamp of ${block} as 1`],
        [at.header(40n, 0n), "there is no such value"],
        [at.account(TOKEN, 4n, 0n), "there is no such value"],
        [{ ...slot, value: 2n ** 256n + 7n }, "there is no such value"],
        [{ ...slot, blockNumber: 2n ** 64n + slot.blockNumber }, "there is no such value"],
      ];
      for (const [lie, message] of lies) {
        const failure = await refusal(chain, () => chain.send([slot, lie]), message);
        expect(failure).to.be.instanceOf(InvalidReadError).and.to.have.property("read", lie);
      }
    });

    it("a future block, another chain, a bad limit and a missing contract", async () => {
      const slot = await stored(chain);
      await refusal(chain, () => chain.send([{ ...slot, blockNumber: 99n }]), "has not been mined");
      await refusal(
        chain,
        () => chain.send([{ ...slot, chainId: 137 }]),
        `chain ${OWN}, cannot check a read of chain 137`,
      );
      await refusal(chain, () => chain.send([slot], { maxHeaders: NaN }), "`maxHeaders` is NaN");
      const connection = await connect({ name: "local", provider: chain.provider });
      const send = () => sendReads(connection, NOBODY, [slot], chainsOf({}), { reporter: silentReporter });
      await refusal(chain, send, "There is no ChainReads contract");
    });

    it("a node on another fork, for which it does not blame the read", async () => {
      const [slot, fork] = [await stored(chain), await localChain()];
      await fork.mine(10);
      const nodes = { [OWN]: fork.provider };
      expect(await refusal(chain, () => chain.send([slot], { nodes }), "has another block")).to.be.instanceOf(
        ChainDataError,
      );
      await chain.send([slot]);
      await refusal(chain, () => chain.send([{ ...slot, key: 2n }], { nodes }), "has another block");
    });

    it("headers that do not link", async () => {
      const slot = await stored(chain);
      await chain.provider.send("hardhat_mine", [toQuantity(300)]);
      await refusal(chain, () => chain.send([slot]), "hardhat_mine of many blocks breaks parent links");
    });

    it("more headers in all than the limit", async () => {
      const first = await stored(chain);
      await chain.mine(10);
      const second = await stored(chain, 8n);
      await chain.gateway.pin((await chain.mine(6)) - 1n);
      await chain.mine(300);
      await refusal(chain, () => chain.send([first, second], { maxHeaders: 16 }), "Raise `maxHeaders`");
      expect((await callsIn(chain, await chain.send([first, second], { maxHeaders: 17 }))).links).to.equal(
        17,
      );
    });

    it("a block that is further back than the default limit", async () => {
      const slot = await stored(chain);
      await chain.provider.send("hardhat_mine", [toQuantity(10_300)]);
      await refusal(chain, () => chain.send([slot]), "more than 10000 linked headers");
    });

    it("a step that no transaction has the gas for", async () => {
      const slot = await stored(chain);
      const send = () => chain.send([slot], { network: { gas: 30_000n } });
      await refusal(chain, send, `will not keep the hash of block ${slot.blockNumber}`);
    });
  });

  describe("travels in time", () => {
    async function linksFor(...reads: Read[]) {
      const { links } = await callsIn(chain, await chain.send(reads));
      expect(await chain.holds(...reads)).to.equal(true);
      return links;
    }

    it("by blockhash", async () => {
      const reads = [await stored(chain), await stored(chain, 8n)];
      await chain.mine(190);
      expect(await linksFor(...reads)).to.equal(0);
    });

    it("by EIP-2935, inside the edge of blockhash's window and beyond it", async () => {
      const first = await stored(chain);
      await chain.mine(60);
      const second = await stored(chain, 8n);
      await chain.mine(250);
      await chain.recordHistory(first.blockNumber, second.blockNumber);
      expect(await linksFor(first, second)).to.equal(0);
    });

    it("by a pinned hash", async () => {
      const slot = await stored(chain);
      await chain.gateway.pin(slot.blockNumber);
      await chain.mine(300);
      expect(await linksFor(slot)).to.equal(0);
    });

    it("by links that start 64 blocks inside the window, and serve several blocks", async () => {
      const reads = [await stored(chain), await stored(chain, 8n)];
      const head = await chain.mine(270);
      expect(await linksFor(...reads)).to.equal(head - 192n - reads[0].blockNumber);
    });

    it("by links, for a block that is about to leave the window of blockhash", async () => {
      const slot = await stored(chain);
      await chain.mine(200);
      expect(await linksFor(slot)).to.equal(8);
    });

    it("by links, for a block that is about to leave the window of EIP-2935", async () => {
      const slot = await stored(chain);
      const last = await chain.mine(70);
      await chain.mine();
      await chain.provider.send("hardhat_mine", [toQuantity(8180 - 71)]);
      await chain.recordHistory(slot.blockNumber, last);
      expect(await linksFor(slot)).to.equal(64 - 11);
    });

    it("by another route, when the window moves on while headers are fetched", async () => {
      const slot = await stored(chain);
      await chain.mine(200);
      let mined: Promise<unknown> | undefined;
      const slow = tampered(chain.provider, {
        eth_getProof: async () => void (await (mined ??= chain.mine(100))),
      });
      const { links } = await callsIn(chain, await chain.send([slot], { nodes: { [OWN]: slow } }));
      expect(links).to.equal(108);
    });
  });

  describe("reads L1", () => {
    let l1: LocalChain, slot: Read, nodes: Record<number, LocalChain["provider"]>;
    const follow = async (number: bigint) => chain.setL1(number, await l1.hashOf(number));
    beforeEach(async () => {
      l1 = await localChain(L1);
      slot = await stored(l1, 9n);
      nodes = { [L1]: l1.provider };
      await l1.mine(20);
    });

    it("from the block that the predeploy holds when its transaction is mined, and later from a kept one", async () => {
      await follow(slot.blockNumber + 5n);
      const own = await stored(chain);
      let moved: Promise<unknown> | undefined;
      const provider = tampered(chain.provider, {
        eth_sendTransaction: async () => void (await (moved ??= follow(slot.blockNumber + 7n))),
      });
      const receipts = await chain.send([slot, own], { nodes, network: { provider } });
      expect(receipts).to.have.length(2);
      expect((await callsIn(chain, receipts)).links).to.equal(7);
      expect(await chain.holds(slot, own)).to.equal(true);

      await follow(slot.blockNumber + 20n);
      const again = await callsIn(
        chain,
        await chain.send([{ ...slot, blockNumber: slot.blockNumber + 4n }], { nodes }),
      );
      expect(again.calls).to.deep.equal(["linkHeaders", "proveHeader", "proveAccount", "proveSlot"]);
      expect(again.links).to.equal(3);
    });

    it("only where the predeploy vouches for it, within the limit, and with the true value", async () => {
      await refusal(chain, () => chain.send([slot], { nodes }), "L1Block predeploy");
      await follow(slot.blockNumber - 1n);
      await refusal(chain, () => chain.send([slot], { nodes }), `only up to block ${slot.blockNumber - 1n}`);
      await chain.setL1(slot.blockNumber, keccak256("0x"));
      await refusal(chain, () => chain.send([slot], { nodes }), "has another block");
      await follow(slot.blockNumber + 5n);
      await refusal(chain, () => chain.send([slot], { nodes, maxHeaders: 4 }), "Raise `maxHeaders`");
      await refusal(chain, () => chain.send([{ ...slot, value: 1n }], { nodes }), "the chain has 9");
    });

    it("not at all off the OP Stack", async () => {
      const plain = await readsChain();
      await refusal(plain, () => plain.send([slot], { nodes }), "knows the block hashes of no other chain");
    });
  });

  describe("over several transactions", () => {
    async function manySlots() {
      const slots = Array.from({ length: 30 }, (_, index) => [BigInt(index), BigInt(index + 1)] as const);
      const at = readsAt(await chain.store(TOKEN, slots));
      return slots.map(([key, value]) => at.slot(TOKEN, key, value));
    }

    it("fills each up to the size that nodes relay", async () => {
      const slot = await stored(chain);
      await chain.mine(500);
      const receipts = await chain.send([slot]);
      expect(receipts).to.have.length(3);
      const { links, largest } = await callsIn(chain, receipts);
      expect(links).to.equal(308);
      expect(largest).to.be.within(89_000, 90_000);
    });

    it("fills each up to the gas cap", async () => {
      const reads = await manySlots();
      const receipts = await chain.send(reads, { network: { gas: 600_000n } });
      expect(receipts.length).to.be.above(2);
      for (const { gasUsed } of receipts.slice(0, -1)) expect(gasUsed).to.be.within(480_000n, 600_000n);
      expect(await chain.holds(...reads)).to.equal(true);
    });

    it("takes each step once, however often it is killed", async () => {
      const reads = await manySlots();
      const head = await chain.mine(260);
      const sent: { transactionHash: Hex }[] = [];
      let runs = 0;
      for (; !(await chain.holds(...reads)); runs++) {
        const provider = tampered(chain.provider, {
          async eth_sendTransaction(request) {
            sent.push({ transactionHash: (await chain.provider.request(request)) as Hex });
            throw new Error("killed");
          },
        });
        await expect(chain.send(reads, { network: { provider, gas: 600_000n } })).to.be.rejectedWith(
          "killed",
        );
      }
      expect(runs).to.be.above(5);
      const { calls, links } = await callsIn(chain, sent);
      expect(links).to.equal(head - 192n - reads[0].blockNumber);
      const steps = ["keepHash", "proveHeader", "proveAccount", ...reads.map(() => "proveSlot")];
      expect(calls.filter((name) => name !== "linkHeaders")).to.deep.equal(steps);
    });

    it("waits for the transaction that a killed run left in the pool", async () => {
      const slot = await stored(chain);
      await chain.provider.send("evm_setAutomine", [false]);
      const provider = tampered(chain.provider, {
        async eth_sendTransaction(request) {
          await chain.provider.request(request);
          throw new Error("killed");
        },
      });
      await expect(chain.send([slot], { network: { provider } })).to.be.rejectedWith("killed");
      let mining: Promise<unknown> | undefined;
      const reporter = { ...silentReporter, note: () => void (mining ??= chain.mine()) };
      expect(await chain.send([slot], { reporter })).to.deep.equal([]);
      expect(await chain.holds(slot)).to.equal(true);
    });
  });
});
