// node receipts.js <lemma|peer> <corpus>: checks the recorded mainnet blocks again and again, and prints the rate.
const assert = require("node:assert");
const fs = require("node:fs");
const path = require("node:path");
const { performance } = require("node:perf_hooks");
const { headerFromRpc } = require("../../dist/src/chain/data/header");
const { logsIn } = require("../../dist/src/chain/logs/receipts");
const { receiptsRoot } = require("./peer");

const [WARM_UP_SECONDS, SECONDS] = [1, 2];
const CHECKS = {
  lemma: logsIn,
  peer: async (header, receipts) => assert.equal(await receiptsRoot(receipts), header.receiptsRoot),
};

async function main(name, corpus) {
  const folder = path.join(corpus, "chain");
  const blocks = fs
    .readdirSync(folder)
    .filter((file) => file.startsWith("mainnet-"))
    .map((file) => JSON.parse(fs.readFileSync(path.join(folder, file), "utf8")))
    .flatMap(({ blocks, receipts }) =>
      blocks
        .filter(({ number }) => number in receipts)
        .map((block) => [headerFromRpc(block), receipts[block.number]]),
    );
  const receipts = blocks.reduce((total, [, each]) => total + each.length, 0);
  const rateOver = async (seconds) => {
    const start = performance.now();
    let rounds = 0;
    for (; performance.now() - start < 1000 * seconds; rounds++)
      for (const block of blocks) await CHECKS[name](...block);
    return (1000 * rounds * receipts) / (performance.now() - start);
  };
  await rateOver(WARM_UP_SECONDS);
  console.log(JSON.stringify({ blocks: blocks.length, receipts, rate: await rateOver(SECONDS) }));
}

void main(...process.argv.slice(2));
