// node reads.js <count>...: proves that many storage reads through a loopback node, and prints what each cost.
const assert = require("node:assert/strict");
const { performance } = require("node:perf_hooks");
const { Contract, ContractFactory, JsonRpcProvider } = require("ethers");
const hre = require("hardhat");
const { serveChain } = require("../../dist/tasks/devnet");
const { medians } = require("../measure");

const CHAIN_ID = 31337;
const RUNS = 7;
const SLOTS_A_TRANSACTION = 250;
const reporter = { note() {}, progress() {} };

async function filledStore(url, slots) {
  const chain = new JsonRpcProvider(url, CHAIN_ID, { staticNetwork: true, cacheTimeout: -1 });
  const { abi, bytecode } = await hre.artifacts.readArtifact("Store");
  const signer = await chain.getSigner();
  const address = await (await new ContractFactory(abi, bytecode, signer).deploy()).getAddress();
  for (let first = 0; first < slots; first += SLOTS_A_TRANSACTION)
    await new Contract(address, abi, signer).fill(first, first + SLOTS_A_TRANSACTION);
  chain.destroy();
  return address;
}

async function main(counts) {
  const server = await serveChain(hre, CHAIN_ID, 0);
  let roundTrips = 0;
  server.on("request", () => roundTrips++);
  // Hardhat makes its provider at the first request.
  const url = (hre.config.networks.node.url = `http://127.0.0.1:${server.address().port}`);
  try {
    for (const program of ["kept", "checked"]) await hre.lemma.deploy({ program, reporter });
    const store = await filledStore(url, Math.max(...counts));
    const prove = (program, count) => hre.lemma.prove({ program, input: [store, count], reporter });

    const runs = counts.map(() => []);
    // The first round warms the JavaScript up. Nothing that a proof fetched is kept for the next.
    for (let round = 0; round <= RUNS; round++) {
      for (const [i, count] of counts.entries()) {
        const [start, before] = [performance.now(), roundTrips];
        const { outputs } = await prove("kept", count);
        const run = { seconds: (performance.now() - start) / 1000, roundTrips: roundTrips - before };
        assert.equal(outputs.total[0], (count * (count + 1)) / 2);
        if (round > 0) runs[i].push(run);
      }
    }
    const gas = {};
    for (const program of ["kept", "checked"]) {
      const { receipt } = await prove(program, 100);
      assert.equal(receipt.seal.proof.length, 2 + 2 * 128, "The seal does not have two signatures.");
      gas[program] = (await hre.lemma.submit({ receipts: [receipt], reporter })).gasUsed;
    }
    console.log(JSON.stringify({ costs: runs.map(medians), gas }));
  } finally {
    server.close().closeAllConnections();
  }
}

main(process.argv.slice(2).map(Number)).catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
