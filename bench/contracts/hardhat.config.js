// The compiled plugin as a user loads it. The suite runs this in a project that it throws away.
require("hardhat-lemma");
require("hardhat-lemma/solc");
const credit = require("../../examples/credit/template.json");
const costs = require("./costs");

module.exports = {
  solidity: require("solc/package.json").version,
  networks: { node: { url: "http://127.0.0.1:0" } },
  lemma: {
    programs: {
      kept: { contract: "Summer", verifier: "Keeper" },
      checked: { contract: "Summer" },
      credit: credit.program,
      ...credit.others,
      ...Object.fromEntries(
        Object.keys(costs).map((name) => [name, { contract: "Costs", function: name, seal: "groth16" }]),
      ),
    },
  },
};
