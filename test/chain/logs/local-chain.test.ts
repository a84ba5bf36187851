import { expect } from "chai";
import { BrowserProvider, toQuantity, Wallet } from "ethers";
import type { Hex } from "viem";
import { ChainNode } from "../../../src/chain/data/chain-node";
import { bloomTest } from "../../../src/chain/logs/filter";
import { addressOf, word } from "../data/harness";
import { freshChain } from "../harness";
import { scanned, span } from "./harness";

const EMITTER = addressOf(0xe0000);
/** Emits an event whose one topic is the call's first word. */
const CODE = "0x60003560006000a100";
const ANY = { filters: [{ addresses: [], topics: [[]] }] };

async function start(hardfork?: string) {
  const provider = await freshChain(hardfork);
  await provider.send("hardhat_setCode", [EMITTER, CODE]);
  const [from] = await provider.send("eth_accounts");
  const emit = (topic: number, fields = {}) =>
    provider.send("eth_sendTransaction", [
      { from, to: EMITTER, data: word(topic), gas: "0x20000", ...fields },
    ]);
  return { provider, from, emit, node: await ChainNode.open({ name: "hardhat", provider }) };
}

describe("logs on Hardhat's network", () => {
  it("come from real receipts of types 0, 1, 2 and 4", async () => {
    const { provider, from, emit, node } = await start("prague");
    const wallet = new Wallet(word(1), new BrowserProvider(provider));
    await provider.send("eth_sendTransaction", [{ from, to: wallet.address, value: toQuantity(10n ** 18n) }]);
    const authorizationList = [await wallet.authorize({ address: EMITTER, nonce: 1 })];
    const gasPrice = toQuantity(10 ** 10);
    const hashes = [
      await emit(0, { gasPrice }),
      await emit(1, { gasPrice, accessList: [] }),
      await emit(2),
      (
        await wallet.sendTransaction({
          type: 4,
          to: wallet.address,
          data: word(4),
          authorizationList,
          gasLimit: 200_000,
        })
      ).hash,
    ];
    const receipts = await Promise.all(
      hashes.map((hash) => provider.send("eth_getTransactionReceipt", [hash])),
    );
    expect(receipts.map(({ type }) => Number(type))).to.deep.equal([0, 1, 2, 4]);
    const { logs } = await scanned(node, 0, 5, ANY);
    expect(logs.map(({ topics }) => Number(topics[0]))).to.deep.equal([0, 1, 2, 4]);
    expect(logs[3].address).to.equal(wallet.address.toLowerCase());
  });

  it("are in the bloom of their own block, and of no other", async () => {
    const { emit, node } = await start();
    const numbers = span(1, 40);
    for (const number of numbers) await emit(number);
    const headers = await Promise.all(numbers.map((number) => node.header(BigInt(number))));
    const passing = (...filters: [addresses: Hex[], topics: number[]][]) => {
      const test = bloomTest(
        filters.map(([addresses, topics]) => ({ addresses, topics: [topics.map(word)] })),
      );
      return numbers.filter((_, i) => test(headers[i].logsBloom));
    };
    for (const number of numbers) expect(passing([[EMITTER], [number]])).to.deep.equal([number]);
    expect(
      passing(
        [
          [addressOf(1), EMITTER],
          [3, 5],
        ],
        [[], [9]],
      ),
    ).to.deep.equal([3, 5, 9]);
    expect(passing([[EMITTER], []])).to.deep.equal(numbers);
    expect(passing([[addressOf(1)], [3]])).to.deep.equal([]);
  });

  it("are refused, with the remedy, across blocks that hardhat_mine skipped", async () => {
    const { provider, node } = await start();
    await provider.send("hardhat_mine", ["0x20"]);
    await expect(scanned(node, 0, 32)).to.be.rejectedWith("call evm_mine in a loop");
  });
});
