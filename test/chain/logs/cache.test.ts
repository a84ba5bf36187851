import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import fc from "fast-check";
import { ChainNode } from "../../../src/chain/data/chain-node";
import { ChainDataError } from "../../../src/chain/data/errors";
import type { LogFilter } from "../../../src/chain/logs/filter";
import { silentReporter } from "../../../src/support/reporter";
import { word } from "../data/harness";
import { eventOf, FILTER, folders, LogChain, OTHER, scanned, span, TOKEN, TOPIC } from "./harness";

const eventsOf = (salt: number) => (number: number) => [
  [eventOf(number + salt), eventOf(number, OTHER, [word((number + salt) % 3)])],
];
const OTHERS: LogFilter = { addresses: [], topics: [[word(1), word(2)]] };

const filesIn = (folder: string) =>
  (fs.readdirSync(folder, { recursive: true }) as string[])
    .map((name) => path.join(folder, name))
    .filter((file) => fs.statSync(file).isFile())
    .sort();

describe("the cache of logs", () => {
  const newFolder = folders();
  let base: LogChain, chain: LogChain, folder: string, notes: string[];
  let onRequest: (method: string, number: number) => void;

  before(async () => (base = await new LogChain().grow(0, 599, eventsOf(0))));
  beforeEach(() => {
    [chain, folder, notes] = [base.fork(), newFolder(), []];
    onRequest = () => {};
  });

  async function scan(first: number, last: number, filters = [FILTER]) {
    const request = async ({ method, params }: { method: string; params?: unknown }) => {
      onRequest(method, Number((params as string[])[0]));
      return chain.handle(method, params as string[]) ?? null;
    };
    const node = await ChainNode.open({ name: "fake", provider: { request }, limits: { attempts: 1 } });
    const reporter = { ...silentReporter, note: (note: string) => notes.push(note) };
    chain.asked = { headers: [], receipts: [] };
    return scanned(node, first, last, { folder, filters, reporter });
  }

  const expected = (first: number, last: number, filters?: LogFilter[], of = chain) => ({
    logs: of.logs(first, last, filters),
    before: of.header(BigInt(first)).parentHash,
  });

  /** Checks a scan's result, and gives the blocks whose receipts it fetched. */
  async function fetched(first: number, last: number, filters?: LogFilter[]) {
    expect(await scan(first, last, filters)).to.deep.equal(expected(first, last, filters));
    return chain.asked.receipts;
  }

  it("serves a range again, or any part of it, for one header a stretch", async () => {
    expect(await fetched(10, 590)).to.deep.equal(span(10, 590));
    expect(await fetched(10, 590)).to.deep.equal([]);
    expect(chain.asked.headers).to.deep.equal([590, 255, 511, 590]);
    expect(await fetched(250, 260)).to.deep.equal([]);
  });

  it("fetches only what a range adds, at either end", async () => {
    await fetched(100, 120);
    expect(await fetched(121, 130)).to.deep.equal(span(121, 130));
    expect(await fetched(90, 110)).to.deep.equal(span(90, 99));
    expect(await fetched(80, 89)).to.deep.equal(span(80, 89));
    expect(await fetched(70, 140)).to.deep.equal([...span(70, 79), ...span(131, 140)]);
  });

  it("is kept apart for each set of filters and each chain", async () => {
    await fetched(0, 9);
    expect(await fetched(0, 9, [FILTER, OTHERS])).to.have.length(10);
    expect(await fetched(0, 9, [{ addresses: [TOKEN], topics: [[TOPIC], []] }])).to.have.length(10);
    chain.chainId = 10;
    expect(await fetched(0, 9)).to.have.length(10);
  });

  for (const method of ["eth_getBlockReceipts", "eth_getBlockByNumber"]) {
    it(`resumes where ${method} failed`, async () => {
      onRequest = (asked, number) => {
        if (asked === method && number === 330) throw new Error("socket hang up");
      };
      await expect(scan(0, 599)).to.be.rejectedWith("unreachable");
      onRequest = () => {};
      // Headers come 64 at a time.
      expect(await fetched(0, 599)).to.deep.equal(span(method === "eth_getBlockReceipts" ? 330 : 320, 599));
    });
  }

  it("is saved within a slow stretch, in case the process is killed", async () => {
    const now = performance.now.bind(performance);
    let saved: string[] = [];
    onRequest = (method, number) => {
      if (method !== "eth_getBlockReceipts") return;
      if (number === 20) performance.now = () => now() + 6000;
      if (number === 50) saved = filesIn(folder);
    };
    await fetched(0, 60).finally(() => Reflect.deleteProperty(performance, "now"));
    expect(saved).to.have.length(1);
  });

  it("fetches only the blocks that a reorganisation replaced", async () => {
    await fetched(0, 599);
    await chain.grow(500, 599, eventsOf(1000));
    expect(await fetched(0, 599)).to.deep.equal(span(500, 599));
    chain = base.fork();
    expect(await fetched(490, 505)).to.deep.equal(span(500, 505));
    expect(await fetched(0, 599)).to.include.members(span(506, 599));
  });

  it("keeps nothing of a liar's that an honest node's scan would use", async () => {
    await chain.grow(100, 599, () => []);
    await fetched(0, 599);
    chain = base.fork();
    expect(await fetched(0, 599)).to.deep.equal(span(100, 599));
  });

  it("does not let a node join what is kept to another chain", async () => {
    await fetched(0, 300);
    const next = await chain.fork().grow(200, 599, eventsOf(1000));
    for (const join of [255, 300]) {
      chain = next.fork();
      for (const number of span(0, join)) chain.blocks.set(BigInt(number), base.blocks.get(BigInt(number))!);
      await expect(scan(0, 599)).to.be.rejectedWith(`is not the parent of block ${join + 1}`);
      chain = base.fork();
      await fetched(0, 300);
    }
  });

  const DAMAGE: Record<string, (text: string) => string> = {
    empty: () => "",
    "cut short": (text) => text.slice(0, -20),
    "changed in a log": (text) => text.replace(word(5), word(6)),
    "without its first line": (text) => text.split("\n")[1],
    "of an older version": (text) => text.replace("lemma-logs 1", "lemma-logs 0"),
  };
  for (const [name, damage] of Object.entries(DAMAGE)) {
    it(`checks again, and mends, a file that is ${name}`, async () => {
      await fetched(0, 260);
      const [file] = filesIn(folder);
      fs.writeFileSync(file, damage(fs.readFileSync(file, "utf8")));
      expect(await fetched(0, 260)).to.deep.equal(span(0, 255));
      expect(await fetched(0, 260)).to.deep.equal([]);
      expect(notes).to.deep.equal([`${JSON.stringify(file)} is damaged, so its blocks are checked again.`]);
    });
  }

  it("does not use a file of other filters, or of another stretch", async () => {
    await fetched(250, 260, [OTHERS]);
    const [others] = filesIn(folder);
    await fetched(250, 260);
    const [first, second] = filesIn(folder).filter((file) => path.dirname(file) !== path.dirname(others));
    fs.copyFileSync(first, second);
    fs.copyFileSync(others, first);
    expect(await fetched(250, 260)).to.deep.equal(span(250, 260));
    expect(notes).to.have.length(2);
  });

  it("leaves a file of a newer version as it is", async () => {
    await fetched(0, 9);
    const [file] = filesIn(folder);
    fs.writeFileSync(file, "lemma-logs 2 of another form");
    await expect(scan(0, 9)).to.be.rejectedWith(/has format version 2.*Upgrade/);
    expect(fs.readFileSync(file, "utf8")).to.equal("lemma-logs 2 of another form");
  });

  it("says when it cannot be written", async () => {
    fs.writeFileSync(path.join(folder, "1"), "");
    await expect(scan(0, 9)).to.be.rejectedWith("Cannot write");
  });

  it("agrees with a plain filter, whatever was scanned, damaged or reorganised before or meanwhile", async () => {
    const forks = [base];
    for (const from of [200, 256, 270]) forks.push(await base.fork().grow(from, 330, eventsOf(from)));
    forks.push(await forks[1].fork().grow(255, 330, eventsOf(7)));
    const fork = fc.nat(forks.length - 1);
    const step = fc.record({
      ends: fc.tuple(fc.integer({ min: 190, max: 330 }), fc.integer({ min: 190, max: 330 })),
      filters: fc.constantFrom<LogFilter[]>([FILTER], [FILTER], [FILTER, OTHERS]),
      on: fork,
      change: fc.option(fc.record({ after: fc.integer({ min: 3, max: 90 }), to: fork }), { freq: 2 }),
      damage: fc.option(fc.nat(), { freq: 2 }),
    });
    const seen = { passed: 0, failed: 0 };
    const property = fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 8 }), async (steps) => {
      folder = newFolder();
      for (const { ends, filters, on, change, damage } of steps) {
        const [first, last] = [Math.min(...ends), Math.max(...ends)];
        const file = damage === null ? undefined : filesIn(folder)[damage % 4];
        if (file)
          fs.writeFileSync(
            file,
            fs
              .readFileSync(file)
              .map((byte, i, { length }) => byte ^ Number(i === 20 + (damage! % (length - 20)))),
          );
        chain = forks[on];
        // The second request fixes the last block, and with it the chain.
        let requests = 0;
        onRequest = () => {
          if (++requests === change?.after) chain = forks[change.to];
        };
        const result = await scan(first, last, filters).catch((error) => {
          if (chain === forks[on] || !(error instanceof ChainDataError)) throw error;
        });
        seen[result ? "passed" : "failed"]++;
        if (result) expect(result).to.deep.equal(expected(first, last, filters, forks[on]));
      }
    });
    await fc.assert(property, { seed: 10, numRuns: 40 });
    expect(seen.failed).to.be.above(10);
    expect(seen.passed).to.be.above(100);
  });
});
