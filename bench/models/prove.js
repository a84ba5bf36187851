// A user's whole process: node prove.js <key folder> <input file> <receipt file>
const { prove } = require("hardhat-lemma/prover");

const [key, input, out] = process.argv.slice(2);
void prove({ key, input, out });
