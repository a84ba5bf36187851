// Prover contracts: how a proof's cost grows with its storage reads, the gas of an attested claim, and circuits.
const fs = require("node:fs");
const path = require("node:path");
const { ROOT } = require("../scripts/commands");
const COSTS = require("./contracts/costs");
const { measure } = require("./measure");

const READS = [0, 100, 1000];
const MOST_GROWTH = 12;
const MOST_GAS = 90_000;
const MOST_CONSTRAINTS = 2 ** 19;

/** Hardhat imports no contract from the package of its own project, so this one is outside the repository. */
function makeProject(folder) {
  const own = (name) => path.join(__dirname, "contracts", name);
  for (const name of ["Reads.sol", "Costs.sol"]) fs.cpSync(own(name), path.join(folder, "contracts", name));
  for (const name of ["contracts", "model.onnx"])
    fs.cpSync(path.join(ROOT, "examples/credit", name), path.join(folder, name), { recursive: true });
  fs.writeFileSync(path.join(folder, "package.json"), "{}");
  const config = `module.exports = require(${JSON.stringify(own("hardhat.config.js"))});`;
  fs.writeFileSync(path.join(folder, "hardhat.config.js"), config);
  fs.mkdirSync(path.join(folder, "node_modules"));
  for (const [name, target] of [
    ["hardhat-lemma", ROOT],
    ["@openzeppelin", path.join(ROOT, "node_modules/@openzeppelin")],
    ["solc", path.join(ROOT, "node_modules/solc")],
  ])
    fs.symlinkSync(target, path.join(folder, "node_modules", name), "junction");
}

function run({ scratch }) {
  makeProject(scratch);
  const script = (name, ...args) => {
    const options = { cwd: scratch, env: { HARDHAT_NETWORK: "node" } };
    return JSON.parse(
      measure(process.execPath, [path.join(__dirname, "contracts", name), ...args], options).stdout,
    );
  };
  const { costs, gas } = script("reads.js", ...READS.map(String));
  const { credit, costs: constraints } = script("credit.js");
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
  const example = table([
    ["`credit`", ""],
    ["---", "--:"],
    ["constraints", count(credit.constraints)],
    ["proving key", `${(credit.keyBytes / 1e6).toFixed(1)} MB`],
    ["setup", `${credit.setupSeconds.toFixed(1)} s`],
    ["prove", `${credit.proveSeconds.toFixed(1)} s`],
    [`gas to prepare its ${credit.reads} reads`, count(credit.prepareGas)],
    ["gas to verify the claim and lend", count(credit.claimGas)],
  ]);
  const functions = table([
    ["A function that", "Constraints"],
    ["---", "--:"],
    ...Object.entries(COSTS).map(([name, text]) => [text, count(constraints[name])]),
  ]);
  return {
    markdown: [reads, claims, example, functions].join("\n\n"),
    targets: [
      { name: "credit takes fewer than 2^19 constraints", met: credit.constraints < MOST_CONSTRAINTS },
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
