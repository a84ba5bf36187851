// node credit.js: takes the credit example from setup to a loan through a loopback node, and prints what each step cost.
const assert = require("node:assert/strict");
const { performance } = require("node:perf_hooks");
const { ContractFactory, JsonRpcProvider, parseEther } = require("ethers");
const hre = require("hardhat");
const { poseidon } = require("hardhat-lemma/circuit");
const { serveChain } = require("../../dist/tasks/devnet");
const { medians } = require("../measure");
const COSTS = require("./costs");

const CHAIN_ID = 31337;
const RUNS = 3;
const [INCOMES, SALT, SPACING] = [[4200, 4300, 4500], 2n ** 247n + 1n, 5];
const reporter = { note() {}, progress() {} };
const credit = { program: "credit", reporter };

async function timed(work) {
  const start = performance.now();
  return { ...(await work()), seconds: (performance.now() - start) / 1000 };
}

async function lend(chain) {
  // The issuer also borrows, and holds the rest of the tokens.
  const issuer = await chain.getSigner();
  const deploy = async (name, ...args) => {
    const { abi, bytecode } = await hre.artifacts.readArtifact(name);
    return new ContractFactory(abi, bytecode, issuer).deploy(...args);
  };
  const token = await deploy("CreditToken", parseEther("1000000"));
  const registry = await deploy("IncomeRegistry", issuer);
  await registry.vouch(issuer, poseidon([BigInt(issuer.address), SALT, ...INCOMES]));
  for (let block = 0; block < 3 * SPACING; block++) await chain.send("evm_mine", []);

  const args = [token.target, registry.target, SPACING];
  await hre.lemma.setup({ program: "credit-model", reporter });
  const setup = await timed(() => hre.lemma.setup({ ...credit, args }));
  const { keyBytes } = await hre.lemma.inspect({ ...credit, args });
  const { addresses } = await hre.lemma.deploy({ ...credit, args, verifierArgs: [token.target] });
  await token.transfer(addresses.node, parseEther("1000"));

  const runs = [];
  for (let run = 0; run < RUNS; run++)
    runs.push(await timed(() => hre.lemma.prove({ ...credit, input: [issuer.address, INCOMES, SALT] })));
  const [{ receipt, outputs }] = runs;
  assert.deepEqual(outputs.qualifies, [1]);
  const [{ gasUsed, preparation }] = (await hre.lemma.submit({ receipts: [receipt], reporter })).transactions;
  return {
    constraints: setup.constraints,
    keyBytes,
    reads: receipt.reads.length,
    setupSeconds: setup.seconds,
    proveSeconds: medians(runs.map(({ seconds }) => ({ seconds }))).seconds,
    prepareGas: preparation.gasUsed,
    claimGas: gasUsed,
  };
}

async function main() {
  const server = await serveChain(hre, CHAIN_ID, 0);
  const url = (hre.config.networks.node.url = `http://127.0.0.1:${server.address().port}`);
  const chain = new JsonRpcProvider(url, CHAIN_ID, { staticNetwork: true, cacheTimeout: -1 });
  try {
    await hre.run("compile", { quiet: true });
    const costs = {};
    for (const program of Object.keys(COSTS))
      costs[program] = (await hre.lemma.inspect({ program, reporter })).constraints;
    console.log(JSON.stringify({ credit: await lend(chain), costs }));
  } finally {
    chain.destroy();
    server.close().closeAllConnections();
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
