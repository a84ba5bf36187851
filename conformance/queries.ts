// Real queries over recorded blocks, fetched from a loopback replay.
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { getAddress, id } from "ethers";
import { Chains } from "../src/chain/data/chains";
import { ChainDataError } from "../src/chain/data/errors";
import { headerFromRpc } from "../src/chain/data/header";
import { HeaderIndex } from "../src/chain/data/header-index";
import { bloomTest } from "../src/chain/logs/filter";
import { logsIn } from "../src/chain/logs/receipts";
import { call, events, type Query } from "../src/programs/query/library";
import { planOf } from "../src/programs/query/plan";
import { runQuery } from "../src/programs/query/run";
import { silentReporter } from "../src/support/reporter";
import { addressOf, blockJson, servers } from "../test/chain/data/harness";
import type { Handle } from "../test/chain/data/server";
import type { Event } from "../test/chain/logs/harness";
import { chainFolder, readRecording, type Recording, replaying } from "./chain-replay";

interface Counts {
  receipts: number;
  logs: number;
  erc20Transfers: number;
  otherTransferTopic: number;
  topTokens: { address: string; count: number; sum: string }[];
}
type Receipt = {
  transactionHash: string;
  status?: string;
  root?: string;
  cumulativeGasUsed: string;
  logs: Event[];
};
type WithReceipts = Recording & { receipts: Record<string, Receipt[]> };

const EXPECTED: Record<string, { receipts: Record<string, Counts> }> = JSON.parse(
  fs.readFileSync(path.join(chainFolder(), "expected.json"), "utf8"),
);
const BLOCKS = Object.entries(EXPECTED).flatMap(([file, { receipts }]) =>
  Object.entries(receipts).map(([number, counts]) => ({ file, number: Number(number), counts })),
);
const TRANSFER = id("Transfer(address,address,uint256)");
const UNKNOWN_CHAIN = 5000;
const INTEGERS = /^(difficulty|number|gasLimit|gasUsed|timestamp|baseFeePerGas|blobGasUsed|excessBlobGas)$/;

const erc20 = (address = "any") =>
  events({ address, event: "event Transfer(address indexed from, address indexed to, uint256 value)" });
const erc721 = (address = "any") =>
  events({
    address,
    event: "event Transfer(address indexed from, address indexed to, uint256 indexed token)",
  });
const tagOf = (number: number) => `0x${number.toString(16)}`;
const changed = (data: string) => `${data.slice(0, -1)}${data.endsWith("1") ? "2" : "1"}` as Event["data"];
const total = (values: string[]) => values.reduce((sum, value) => sum + BigInt(value), 0n);

/** With `oneByOne`, it lacks eth_getBlockReceipts. */
function replayingReceipts(recording: WithReceipts, oneByOne = false): Handle {
  const rest = replaying(recording);
  const all = Object.values(recording.receipts).flat();
  return (method, params) => {
    if (!oneByOne)
      return method === "eth_getBlockReceipts" ? recording.receipts[params[0]] : rest(method, params);
    return method === "eth_getTransactionReceipt"
      ? all.find(({ transactionHash }) => transactionHash === params[0])
      : rest(method, params);
  };
}

/** Each changes a block's receipts in place, or gives false if the block has too few for it. */
const withLogs = (receipts: Receipt[], least = 1) => receipts.find(({ logs }) => logs.length >= least)?.logs;
const withData = (receipts: Receipt[]) =>
  receipts.flatMap(({ logs }) => logs).find(({ data }) => data !== "0x");
const FORGERIES: Record<string, (receipts: Receipt[]) => unknown> = {
  "a dropped first receipt": (receipts) => receipts.shift(),
  "a dropped last receipt": (receipts) => receipts.pop(),
  "an added receipt": (receipts) => receipts.push(receipts[0]),
  "a changed outcome": ([first]) =>
    first.root ? (first.root = changed(first.root)) : (first.status = first.status === "0x1" ? "0x0" : "0x1"),
  "changed gas": ([first]) => (first.cumulativeGasUsed = changed(first.cumulativeGasUsed)),
  "reordered receipts": (receipts) => receipts.length > 1 && receipts.push(...receipts.splice(-2, 1)),
  "a dropped log": (receipts) => withLogs(receipts)?.pop(),
  "an added log": ([{ logs }]) => logs.push({ address: addressOf(1), topics: [], data: "0x" }),
  "a log moved to another receipt": (receipts) => {
    const logs = withLogs(receipts);
    return logs && receipts.find((each) => each.logs !== logs)!.logs.push(logs.pop()!);
  },
  "reordered logs": (receipts) => withLogs(receipts, 2)?.reverse(),
  ...Object.fromEntries(
    (["address", "topics", "data"] as const).map((field) => [
      `a log's changed ${field}`,
      (receipts: Receipt[]) => {
        const log = withData(receipts);
        return (
          log &&
          Object.assign(log, { [field]: field === "topics" ? log.topics.map(changed) : changed(log[field]) })
        );
      },
    ]),
  ),
};

describe("queries over recorded blocks", function () {
  this.timeout(180_000);
  const { serve } = servers();
  const read = (file: string) => readRecording(file) as WithReceipts;

  async function open(recording: WithReceipts, oneByOne?: boolean) {
    const server = await serve(replayingReceipts(recording, oneByOne));
    const chains = new Chains({
      endpointOf: () => ({ name: "replay", url: server.url }),
      settings: new Map(),
      index: new HeaderIndex(undefined),
      reporter: silentReporter,
    });
    const run = (query: Query, from: number, to = from) =>
      runQuery(planOf(query), { from, to }, chains, recording.chainId);
    const value = async (...args: Parameters<typeof run>) => [...(await run(...args)).totals.values()][0];
    return { run, value, server };
  }

  it("has 12 blocks, with 1,159 receipts", () => {
    expect(BLOCKS).to.have.length(12);
    expect(BLOCKS.reduce((sum, { counts }) => sum + counts.receipts, 0)).to.equal(1159);
  });

  for (const { file, number, counts } of BLOCKS) {
    describe(`block ${number} of ${file}`, () => {
      let recording: WithReceipts, receipts: Receipt[], logs: Event[];
      before(() => {
        recording = read(file);
        receipts = recording.receipts[tagOf(number)];
        logs = receipts.flatMap((each) => each.logs);
      });

      it("has receipts that hash to its root, and a bloom that admits each log", () => {
        const header = headerFromRpc(recording.blocks.find((block) => Number(block.number) === number));
        expect(receipts).to.have.length(counts.receipts);
        const checked = logsIn(header, receipts);
        expect(checked).to.have.length(counts.logs);
        for (const { address, topics } of checked)
          expect(
            bloomTest([{ addresses: [address], topics: topics.map((each) => [each]) }])(header.logsBloom),
          ).to.equal(true);
      });

      for (const oneByOne of [false, true]) {
        const method = oneByOne ? "eth_getTransactionReceipt" : "eth_getBlockReceipts";
        it(`gives the ERC-20 counts and sums by ${method}`, async () => {
          // There, receipts are fetched whatever the bloom says.
          const unknown = await open({ ...recording, chainId: UNKNOWN_CHAIN }, oneByOne);
          expect(await unknown.value(erc20().count(), number)).to.equal(BigInt(counts.erc20Transfers));
          expect(unknown.server.methods).to.include(method);

          const { run, value } = await open(recording, oneByOne);
          expect(await value(erc20().count(), number)).to.equal(BigInt(counts.erc20Transfers));
          const { totals } = await run(erc20().groupBy("log.address").count(), number);
          for (const { address, count, sum } of counts.topTokens) {
            expect(totals.get(BigInt(address))).to.equal(BigInt(count));
            expect(await value(erc20(getAddress(address)).count(), number)).to.equal(BigInt(count));
            expect(await value(erc20(address).sum("value"), number)).to.equal(BigInt(sum));
          }
        });
      }

      it("tells ERC-721 transfers from ERC-20 ones, either way round", async () => {
        const { value } = await open(recording);
        const tokens = logs.filter(({ topics }) => topics[0] === TRANSFER && topics.length === 4);
        expect(tokens).to.have.length(counts.otherTransferTopic);
        expect(await value(erc721().count(), number)).to.equal(BigInt(counts.otherTransferTopic));
        expect(await value(erc721().sum("token % 1000003"), number)).to.equal(
          total(tokens.map(({ topics }) => String(BigInt(topics[3]) % 1000003n))),
        );
        for (const address of new Set(tokens.map((each) => each.address)))
          expect(await value(erc20(address).count(), number), address).to.equal(0n);
        for (const { address } of counts.topTokens)
          expect(await value(erc721(address).count(), number), address).to.equal(0n);
      });

      it("fails for each dropped, added, changed or reordered log or receipt", async () => {
        // The block with no logs is fetched only where blooms are not believed.
        const chainId = counts.logs === 0 ? UNKNOWN_CHAIN : recording.chainId;
        let tried = 0;
        for (const [name, forge] of Object.entries(FORGERIES)) {
          const forged = structuredClone(receipts);
          if (!forge(forged)) continue;
          tried++;
          const transactions = forged.map(({ transactionHash }) => transactionHash);
          const blocks = recording.blocks.map((block) => ({ ...block, transactions }));
          for (const oneByOne of [false, true]) {
            const { run } = await open(
              { ...recording, chainId, blocks, receipts: { [tagOf(number)]: forged } },
              oneByOne,
            );
            await expect(run(erc20().count(), number), name).to.be.rejectedWith(
              ChainDataError,
              forged.length === 0 ? "no receipt" : "do not hash to its receipts root",
            );
          }
        }
        expect(tried).to.equal(counts.logs === 0 ? 6 : Object.keys(FORGERIES).length);
      });
    });
  }

  describe("over 13 linked headers", () => {
    const [FIRST, LAST] = [18090206, 18090218];
    let recording: WithReceipts;
    before(() => (recording = read("mainnet-18090206-shanghai-13-headers-receipts")));

    /** A token that moved in a recorded block, and that the bloom of each unrecorded one rules out. */
    function rareToken() {
      const transfers = Object.values(recording.receipts)
        .flatMap((receipts) => receipts.flatMap(({ logs }) => logs))
        .filter(({ topics }) => topics[0] === TRANSFER && topics.length === 3);
      const unrecorded = recording.blocks.filter(({ number }) => !(number in recording.receipts));
      const rare = transfers.filter(({ address }) => {
        const mayMatch = bloomTest([{ addresses: [address], topics: [] }]);
        return !unrecorded.some((block) => mayMatch(headerFromRpc(block).logsBloom));
      });
      return { addresses: [...new Set(rare.map(({ address }) => address))], transfers: rare };
    }
    const sumOf = (address: string[]) =>
      events({
        address,
        event: "event Transfer(address indexed from, address indexed to, uint256 value)",
      }).sum("value");

    it("sums tokens' transfers in three blocks, and rules out the other ten by their blooms", async () => {
      const { addresses, transfers } = rareToken();
      const { run, server } = await open(recording);
      const { totals, ...claim } = await run(sumOf(addresses), FIRST, LAST);
      expect([...totals.values()]).to.deep.equal([total(transfers.map(({ data }) => data))]);
      expect(claim).to.deep.equal({
        from: FIRST,
        to: LAST,
        hashBefore: recording.blocks[0].parentHash,
        lastHash: recording.blocks[12].hash,
      });
      expect(server.methods.filter((method) => method === "eth_getBlockReceipts")).to.have.length(3);
    });

    it("fails, and gives no partial count, where receipts were not recorded", async () => {
      const { run } = await open(recording, true);
      await expect(run(erc20().count(), FIRST, LAST)).to.be.rejectedWith(/At block 18090207, .* no receipt/);
    });

    it("fails if a header is left out", async () => {
      const { run } = await open({ ...recording, blocks: recording.blocks.filter((_, i) => i !== 4) });
      await expect(run(sumOf(rareToken().addresses), FIRST, LAST)).to.be.rejectedWith(
        "has no block 18090210",
      );
    });
  });

  // No recording has both a block's receipts and a call's state.
  describe("with a call on recorded state", () => {
    it("runs USDC's balanceOf through its proxy, and fails if a proof is changed", async () => {
      const recording = read("mainnet-22432262-prague-usdc");
      const [{ blockNumber, to, data }] = recording.calls;
      const balance = call({
        address: to,
        function: "function balanceOf(address) view returns (uint256)",
        args: [`0x${data.slice(-40)}`],
      });
      const header = headerFromRpc(recording.blocks[0]);
      const absent = Array.from({ length: 100 }, (_, i) => addressOf(i + 1)).find(
        (address) => !bloomTest([{ addresses: [address], topics: [] }])(header.logsBloom),
      );
      const query = erc20(absent).zip({ balance }).sum("value * balance");
      const { value, server } = await open(recording);
      expect(await value(query, Number(blockNumber))).to.equal(0n);
      expect(server.methods).to.include.members(["eth_getProof", "eth_getCode"]);

      for (const { proof } of recording.proofs.flatMap(({ result }) => result.storageProof))
        proof.push(changed(proof.pop()!));
      await expect((await open(recording)).run(query, Number(blockNumber))).to.be.rejectedWith(
        "does not check",
      );
    });

    it("gives each row the recorded value", async () => {
      // The recorded state, under a header that takes its receipts from another block.
      const recording = read("mainnet-22432262-prague-usdc");
      const donor = read("mainnet-22432102-prague-receipts");
      const [{ blockNumber, to, data, expected }] = recording.calls;
      const { receiptsRoot, logsBloom } = donor.blocks[0];
      const fields = Object.entries({ ...recording.blocks[0], receiptsRoot, logsBloom });
      const block = blockJson(
        Object.fromEntries(
          fields.map(([name, value]) => [name, INTEGERS.test(name) ? BigInt(value as string) : value]),
        ),
      );
      const balance = call({
        address: to,
        function: "function balanceOf(address) view returns (uint256)",
        args: [`0x${data.slice(-40)}`],
      });
      const { value } = await open({
        ...recording,
        blocks: [block as never],
        receipts: { [blockNumber]: donor.receipts[donor.blocks[0].number] },
      });
      const { sum } = EXPECTED["mainnet-22432102-prague-receipts.json"].receipts[22432102].topTokens.find(
        ({ address }) => address === to,
      )!;
      expect(await value(erc20(to).zip({ balance }).sum("value * balance"), Number(blockNumber))).to.equal(
        BigInt(sum) * BigInt(expected),
      );
    });
  });
});
