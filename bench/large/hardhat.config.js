// The compiled plugin as a user loads it, with its keys in a folder that the benchmark throws away.
require("hardhat-lemma");
require("hardhat-lemma/solc");

module.exports = {
  solidity: require("solc/package.json").version,
  lemma: { paths: { keys: process.env.LEMMA_BENCH_KEYS } },
};
