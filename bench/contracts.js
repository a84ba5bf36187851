// Prover contracts: how a proof's cost grows with its storage reads, and the gas of an attested claim.
const fs = require("node:fs");
const path = require("node:path");
const { ROOT } = require("../scripts/commands");
const { measure } = require("./measure");

const READS = [0, 100, 1000];
const MOST_GROWTH = 12;
const MOST_GAS = 90_000;

/** Hardhat imports no contract from the package of its own project, so this one is outside the repository. */
function makeProject(folder) {
  const own = (name) => path.join(__dirname, "contracts", name);
  fs.cpSync(own("Reads.sol"), path.join(folder, "contracts/Reads.sol"));
  fs.writeFileSync(path.join(folder, "package.json"), "{}");
  const config = `module.exports = require(${JSON.stringify(own("hardhat.config.js"))});`;
  fs.writeFileSync(path.join(folder, "hardhat.config.js"), config);
  fs.mkdirSync(path.join(folder, "node_modules"));
  for (const [name, target] of [
    ["hardhat-lemma", ROOT],
    ["solc", path.join(ROOT, "node_modules/solc")],
  ])
    fs.symlinkSync(target, path.join(folder, "node_modules", name), "junction");
}

function run({ scratch }) {
  makeProject(scratch);
  const args = [path.join(__dirname, "contracts/reads.js"), ...READS.map(String)];
  const { stdout } = measure(process.execPath, args, { cwd: scratch, env: { HARDHAT_NETWORK: "node" } });
  const { costs, gas } = JSON.parse(stdout);
  const [none, few, many] = costs;
  const growth = (field, base = 0) => (many[field] - base) / (few[field] - base);
  const growths = (baseOf) =>
    ["seconds", "roundTrips"].map((each) => `${growth(each, baseOf(each)).toFixed(1)}×`);
  const count = (value) => value.toLocaleString("en-US");
  const table = (rows) => rows.map((cells) => `| ${cells.join(" | ")} |`).join("\n");
  const reads = table([
    ["Storage reads", "Prove", "RPC round trips"],
    ["---", "--:", "--:"],
    ...costs.map(({ seconds, roundTrips }, i) => [count(READS[i]), `${seconds.toFixed(3)} s`, roundTrips]),
    ["1,000 against 100", ...growths(() => 0)],
    ["the same, less the cost of none", ...growths((field) => none[field])],
  ]);
  const claims = table([
    ["A transaction with a 2-of-3 attested claim", "Gas"],
    ["---", "--:"],
    ["to the gateway, which checks it", count(gas.checked)],
    ["to a Verifier, which checks it and fills a storage slot", count(gas.kept)],
  ]);
  return {
    markdown: `${reads}\n\n${claims}`,
    targets: [
      { name: "1,000 reads take at most 12 times as long as 100", met: growth("seconds") <= MOST_GROWTH },
      { name: "and at most 12 times the round trips", met: growth("roundTrips") <= MOST_GROWTH },
      {
        name: "a 2-of-3 attested claim is verified and kept for at most 90,000 gas",
        met: gas.kept <= MOST_GAS,
      },
    ],
  };
}

module.exports = { run };
