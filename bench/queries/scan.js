// node scan.js <url> <blocks> <cache folder>: sums a token's transfers, and prints what that took. With --expose-gc, it
// also finds the most that is live.
const assert = require("node:assert");
const { performance } = require("node:perf_hooks");
const { events } = require("hardhat-lemma/query");
const { Chains } = require("../../dist/src/chain/data/chains");
const { HeaderIndex } = require("../../dist/src/chain/data/header-index");
const { planOf } = require("../../dist/src/programs/query/plan");
const { runQuery } = require("../../dist/src/programs/query/run");
const { CHAIN_ID, EVENT, RECEIPTS, TOKEN, valueAt } = require("./chain");

const SAMPLE_EVERY = 100;

async function main(url, blocks, folder) {
  let [reports, live] = [0, 0];
  const progress = () => {
    if (globalThis.gc === undefined || ++reports % SAMPLE_EVERY !== 0) return;
    globalThis.gc();
    live = Math.max(live, process.memoryUsage().heapUsed / 1e6);
  };
  const chains = new Chains({
    endpointOf: () => ({ name: "bench", url }),
    settings: new Map(),
    index: new HeaderIndex(folder),
    reporter: { note: assert.fail, progress },
  });
  const plan = planOf(events({ address: TOKEN, event: EVENT }).sum("value"));
  const { rpc } = await chains.node(CHAIN_ID);

  const start = performance.now();
  const { totals } = await runQuery(plan, { from: 1, to: Number(blocks) }, chains, CHAIN_ID);
  const querySeconds = (performance.now() - start) / 1000;

  let sum = 0;
  for (let number = 1; number <= Number(blocks); number++) sum += RECEIPTS * valueAt(number);
  assert.deepStrictEqual([...totals.values()], [BigInt(sum)]);
  console.log(JSON.stringify({ querySeconds, requests: rpc.stats.requests, live }));
}

void main(...process.argv.slice(2));
