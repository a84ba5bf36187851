// Answers as `solc --standard-json` does, from npm's solc, and keeps the contract's code:
// node solc.js <file for the bytecode>
const fs = require("node:fs");
const solc = require("solc");

const input = JSON.parse(fs.readFileSync(0, "utf8"));
input.settings.optimizer = { enabled: true, runs: 200 };
const output = solc.compile(JSON.stringify(input));
const [contract] = Object.values(JSON.parse(output).contracts ?? {}).flatMap(Object.values);
if (contract) fs.writeFileSync(process.argv[2], contract.evm.bytecode.object);
process.stdout.write(output);
