// `snarkjs groth16 prove`, with the same four arguments, on hardhat-lemma/groth16.
const fs = require("node:fs");
const { prove } = require("hardhat-lemma/groth16");

const [zkey, wtns, proofFile, publicFile] = process.argv.slice(2);
void prove(zkey, wtns).then(({ proof, publicSignals }) => {
  fs.writeFileSync(proofFile, JSON.stringify(proof));
  fs.writeFileSync(publicFile, JSON.stringify(publicSignals));
});
