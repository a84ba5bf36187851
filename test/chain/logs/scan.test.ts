import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { ChainNode } from "../../../src/chain/data/chain-node";
import { ChainDataError } from "../../../src/chain/data/errors";
import { scanLogs } from "../../../src/chain/logs/scan";
import { silentReporter } from "../../../src/support/reporter";
import { blockJson, failureOf, servers, word } from "../data/harness";
import type { Handle } from "../data/server";
import {
  bloomOf,
  eventOf,
  FILTER,
  LogChain,
  OTHER,
  receiptWith,
  scanned,
  span,
  TOKEN,
  TOPIC,
} from "./harness";

/** Of each three blocks, one has events that match, one has others, and one is empty. */
const eventsAt = (number: number) =>
  [
    [[eventOf(number, OTHER), eventOf(number)], [], [eventOf(1, TOKEN, [TOPIC, TOPIC]), eventOf(2)]],
    [[eventOf(number, OTHER)]],
    [],
  ][number % 3];
const MATCHING = span(0, 599).filter((number) => number % 3 === 0);

const refusing = (message: string) => () => Promise.reject(new Error(message));
const NO_METHOD = refusing("the method eth_getBlockReceipts does not exist/is not available");

describe("a scan of logs", () => {
  const { serve, open } = servers();
  let base: LogChain, chain: LogChain;
  before(async () => (base = await new LogChain().grow(0, 599, eventsAt)));
  beforeEach(() => (chain = base.fork()));

  /** An answer of undefined leaves the request to the chain. */
  const answering =
    (answers: Record<string, (number: number) => unknown> = {}): Handle =>
    async (method, params) => {
      const answer = await answers[method]?.(Number(params[0]));
      return answer === undefined ? chain.handle(method, params) : answer;
    };
  const nodeWith = async (answers?: Parameters<typeof answering>[0]) => (await open(answering(answers))).node;

  it("gives each matching log in order, and the hash before the range", async () => {
    const node = await nodeWith();
    for (const [first, last] of [
      [0, 599],
      [0, 0],
      [255, 255],
      [255, 256],
      [256, 511],
      [300, 303],
    ]) {
      const before = first === 0 ? word(0) : chain.header(BigInt(first - 1)).hash;
      expect(await scanned(node, first, last)).to.deep.equal({ logs: chain.logs(first, last), before });
    }
    expect(chain.logs(0, 599)).to.have.length(400);
  });

  it("refuses what is not a range", async () => {
    const node = await nodeWith();
    for (const first of [6, -1, 0.5, NaN])
      await expect(scanned(node, first, 5)).to.be.rejectedWith("not a range");
  });

  it("reports progress block by block, and the end only once all is checked", async () => {
    const fractions: number[] = [];
    const reporter = {
      ...silentReporter,
      progress: (_: string, fraction: number) => fractions.push(fraction),
    };
    await scanned(await nodeWith(), 200, 299, { reporter });
    expect(fractions).to.deep.equal([...fractions].sort((a, b) => a - b));
    expect([...new Set(fractions)]).to.deep.equal(span(0, 100).map((done) => done / 100));
    expect(fractions.indexOf(1)).to.equal(fractions.length - 1);
  });

  describe("by the bloom", () => {
    it("fetches only the blocks that could match", async () => {
      await scanned(await nodeWith(), 0, 599);
      expect(chain.asked.receipts).to.have.members(MATCHING);
    });

    it("fetches every block with transactions on an unknown chain, whose blooms may be empty", async () => {
      await chain.grow(0, 29, eventsAt, { logsBloom: bloomOf([]) });
      chain.chainId = 5000;
      expect((await scanned(await nodeWith(), 0, 29)).logs).to.deep.equal(chain.logs(0, 29));
      expect(chain.asked.receipts).to.have.members(span(0, 29).filter((number) => number % 3 < 2));
    });

    it("does not believe an empty one after a fork that it does not know", async () => {
      const { receiptsRoot } = chain.header(3n);
      chain.blocks.set(
        3n,
        blockJson({ number: 3n, timestamp: 36n, receiptsRoot, logsBloom: bloomOf([]) }, "amsterdam"),
      );
      expect((await scanned(await nodeWith(), 3, 3)).logs).to.deep.equal(chain.logs(3, 3));
    });
  });

  describe("on a node that lies", () => {
    for (const number of [10, 63, 64, 255, 256, 299]) {
      it(`finds that block ${number} was swapped for an empty one`, async () => {
        const forged = await chain.fork().grow(number, number, () => [], { extraData: "0xff" });
        chain.blocks.set(BigInt(number), forged.blocks.get(BigInt(number))!);
        await expect(scanned(await nodeWith(), 0, 300)).to.be.rejectedWith(
          ChainDataError,
          `Block ${number} of the network "fake" is not the parent of block ${number + 1}.`,
        );
      });
    }

    it("finds a header whose bloom was emptied", async () => {
      chain.blocks.set(3n, { ...chain.blocks.get(3n)!, logsBloom: bloomOf([]) });
      await expect(scanned(await nodeWith(), 0, 9)).to.be.rejectedWith("does not hash to its stated hash");
    });

    it("finds receipts that are dropped, added or of another block", async () => {
      const receipts = chain.receipts.get(6)!;
      for (const forged of [receipts.slice(0, -1), [...receipts, receiptWith([])], chain.receipts.get(3)!]) {
        chain.receipts.set(6, forged);
        const { problem, remedy } = await failureOf(scanned(await nodeWith(), 0, 9));
        expect(problem).to.include('At block 6, the network "fake" gave receipts that do not check.');
        expect(remedy).to.include("Try another node.");
      }
    });
  });

  describe("during a reorganisation", () => {
    const cases = [
      ["between stretches", 200, 255, "is not the parent of block 256"],
      ["between a header and its receipts", 200, 201, "Block 2\\d\\d .* was reorganised"],
      ["of blocks that it has yet to reach", 400, 30, "Block 599 .* was reorganised"],
    ] as const;
    for (const [name, from, when, words] of cases) {
      it(`fails ${name}`, async () => {
        const next = await chain.fork().grow(from, 599, (number) => eventsAt(number + 3));
        const node = await nodeWith({
          eth_getBlockReceipts: (number) => {
            const receipts = chain.receipts.get(number);
            if (number === when) chain = next;
            return receipts;
          },
        });
        await expect(scanned(node, 0, 599)).to.be.rejectedWith(ChainDataError, new RegExp(words));
      });
    }

    it("fails if the chain has become shorter", async () => {
      const last = chain.header();
      chain.mine(20n, 20n);
      const scan = { node: await nodeWith(), filters: [FILTER], reporter: silentReporter };
      await expect(scanLogs(scan, 0, last, () => {})).to.be.rejectedWith("has no block 21");
    });
  });

  describe("on real providers' limits", () => {
    const fallbacks = {
      "lacks the method": NO_METHOD,
      "refuses a large block": refusing("response too large"),
      "keeps the method for another plan": refusing("only available on the archive plan"),
      "gives null": () => null,
      "gives an empty list": () => [],
    };
    for (const [name, eth_getBlockReceipts] of Object.entries(fallbacks)) {
      it(`asks for each receipt if the node ${name}`, async () => {
        const node = await nodeWith({ eth_getBlockReceipts });
        expect((await scanned(node, 0, 40)).logs).to.deep.equal(chain.logs(0, 40));
      });
    }

    it("stops asking for a method that the node lacks", async () => {
      const { node, server } = await open(answering({ eth_getBlockReceipts: NO_METHOD }));
      await scanned(node, 0, 0);
      server.methods.length = 0;
      await scanned(node, 1, 99);
      expect(server.methods)
        .to.include("eth_getTransactionReceipt")
        .and.not.to.include("eth_getBlockReceipts");
    });

    it("does not add to the load of a node at its rate limit", async () => {
      const { node, server } = await open(answering({ eth_getBlockReceipts: refusing("rate limit") }), {
        attempts: 1,
      });
      await expect(scanned(node, 0, 9)).to.be.rejectedWith("hit its rate limit");
      expect(server.methods).not.to.include("eth_getTransactionReceipt");
    });

    it("keeps to a node's batch limit", async () => {
      const server = await serve(answering(), { maxBatch: 3, reverse: true });
      const node = await ChainNode.open({ name: "fake", url: server.url });
      expect((await scanned(node, 0, 99)).logs).to.deep.equal(chain.logs(0, 99));
    });

    it("says so when the node has not kept receipts", async () => {
      for (const lack of [() => null, refusing("pruned history unavailable")]) {
        const node = await nodeWith({ eth_getBlockReceipts: lack, eth_getTransactionReceipt: lack });
        const { problem, remedy } = await failureOf(scanned(node, 1, 9));
        expect(problem).to.include('At block 3, the network "fake" gave no receipt for some');
        expect(remedy).to.include("keeps the receipts of old blocks");
      }
    });

    it("leaves out a state sync's receipt that Polygon's root does not hold, and says so", async () => {
      chain.chainId = 137;
      const expected = chain.logs(0, 9);
      const receipts = chain.receipts.get(3)!;
      const stateSync = receiptWith([eventOf(99)], { type: "0x0", cumulativeGasUsed: "0x0" });
      chain.receipts.set(3, [...receipts, stateSync]);
      const notes: string[] = [];
      const reporter = { ...silentReporter, note: (note: string) => notes.push(note) };
      const node = await nodeWith();
      expect((await scanned(node, 0, 9, { reporter })).logs).to.deep.equal(expected);
      expect(notes.join()).to.include("state syncs");
      chain.receipts.set(3, [...receipts.slice(0, -1), stateSync]);
      await expect(scanned(node, 0, 9)).to.be.rejectedWith("do not check");
    });
  });

  describe("in bounded memory", () => {
    const counter = () => {
      const count = { now: 0, most: 0 };
      const answer = async () => {
        count.most = Math.max(count.most, ++count.now);
        await sleep(2);
        count.now--;
      };
      return { count, answer };
    };

    it("has at most 64 headers and 8 blocks' receipts under way", async () => {
      const [headers, receipts] = [counter(), counter()];
      await scanned(
        await nodeWith({ eth_getBlockByNumber: headers.answer, eth_getBlockReceipts: receipts.answer }),
        0,
        599,
      );
      expect([headers.count.most, receipts.count.most]).to.deep.equal([64, 8]);
    });

    it("hands over a stretch's logs before it fetches the next", async () => {
      const reached = new Set<number>();
      const scan = { node: await nodeWith(), filters: [FILTER], reporter: silentReporter };
      await scanLogs(scan, 0, chain.header(), () => reached.add(Math.max(...chain.asked.headers)));
      expect([...reached]).to.deep.equal([255, 511, 599]);
    });

    it("asks for a large block's receipts 32 at a time, and gives them up after a failure", async () => {
      await chain.grow(1, 1, () => span(1, 500).map((value) => [eventOf(value)]));
      const { count, answer } = counter();
      const { node, server } = await open(
        answering({ eth_getBlockReceipts: NO_METHOD, eth_getTransactionReceipt: answer }),
      );
      expect((await scanned(node, 1, 1)).logs).to.deep.equal(chain.logs(1, 1));
      expect(count.most).to.equal(32);

      chain.receipts.set(0, [receiptWith([])]);
      server.methods.length = 0;
      await expect(scanned(node, 0, 1)).to.be.rejectedWith("At block 0");
      expect(count.now).to.equal(0);
      expect(server.methods.length).to.be.below(400);
    });
  });
});
