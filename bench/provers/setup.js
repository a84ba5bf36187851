// node setup.js <bits|full> <constraints> <folder>: writes what `lemma export` would, for one of circuits.js.
// Prints the seconds that making the key took, with everything in memory.
const fs = require("node:fs/promises");
const path = require("node:path");
const { encodeR1cs } = require("../../dist/src/groth16/formats/r1cs");
const { encodeWtns } = require("../../dist/src/groth16/formats/wtns");
const { developmentSetup } = require("../../dist/src/groth16/setup");
const { silentReporter } = require("../../dist/src/support/reporter");
const circuits = require("./circuits");

async function main(kind, constraints, folder) {
  const { system, witness } = circuits[kind](Number(constraints));
  const start = performance.now();
  const { zkey, verifyingKey } = await developmentSetup("bn254", system, silentReporter);
  console.log((performance.now() - start) / 1000);

  const write = (name, content) => fs.writeFile(path.join(folder, name), content);
  await write("circuit.zkey", zkey);
  await write("circuit.r1cs", encodeR1cs(system));
  await write("witness.wtns", encodeWtns(system.field, witness));
  await write("verification_key.json", JSON.stringify(verifyingKey));
}

void main(...process.argv.slice(2));
