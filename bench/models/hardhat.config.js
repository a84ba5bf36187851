// The compiled plugin as a user loads it, with the program and the folders that the suite names.
require("hardhat-lemma");
require("hardhat-lemma/solc");

const { folder, programs } = JSON.parse(process.env.LEMMA_BENCH_PROJECT);

module.exports = {
  solidity: require("solc/package.json").version,
  paths: { root: folder },
  // ezkl's verifier may be larger than a chain allows, and its gas is still of interest.
  networks: { hardhat: { allowUnlimitedContractSize: true } },
  lemma: { programs },
};
