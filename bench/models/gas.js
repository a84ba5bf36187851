// Prints the gas of a transaction that has ezkl's verifier accept a proof, on Hardhat's EVM:
// node gas.js <bytecode file> <calldata file>
const fs = require("node:fs");
const path = require("node:path");

const [bytecodeFile, calldataFile] = process.argv.slice(2);
process.env.HARDHAT_CONFIG = path.join(__dirname, "hardhat.config.js");
process.env.LEMMA_BENCH_PROJECT = JSON.stringify({ folder: path.dirname(bytecodeFile) });
const { provider } = require("hardhat").network;

async function main() {
  const [from] = await provider.send("eth_accounts");
  const send = async (transaction) => {
    const hash = await provider.send("eth_sendTransaction", [{ from, ...transaction }]);
    return provider.send("eth_getTransactionReceipt", [hash]);
  };
  const { contractAddress } = await send({ data: `0x${fs.readFileSync(bytecodeFile, "utf8")}` });
  const call = { to: contractAddress, data: `0x${fs.readFileSync(calldataFile, "hex")}` };
  if (BigInt(await provider.send("eth_call", [call])) !== 1n)
    throw new Error("The verifier refused the proof.");
  console.log(Number((await send(call)).gasUsed));
}

void main();
