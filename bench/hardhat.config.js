// The compiled plugin as a user loads it, with its keys in a folder that the benchmark throws away.
require("hardhat-lemma");

module.exports = { lemma: { paths: { keys: process.env.LEMMA_BENCH_KEYS } } };
