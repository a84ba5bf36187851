// A receipts root by @ethereumjs/mpt, from receipts as a node gives them.
const { createMPT } = require("@ethereumjs/mpt");
const { RLP } = require("@ethereumjs/rlp");

const bytesOf = (hex) => Buffer.from(hex.slice(2), "hex");

function encoded({ type = "0x0", status, root, cumulativeGasUsed, logsBloom, logs }) {
  const body = RLP.encode([
    status ? BigInt(status) : bytesOf(root),
    BigInt(cumulativeGasUsed),
    bytesOf(logsBloom),
    logs.map(({ address, topics, data }) => [bytesOf(address), topics.map(bytesOf), bytesOf(data)]),
  ]);
  return Number(type) === 0 ? body : Buffer.concat([Uint8Array.of(Number(type)), body]);
}

async function receiptsRoot(receipts) {
  const trie = await createMPT();
  for (const [index, receipt] of receipts.entries()) await trie.put(RLP.encode(index), encoded(receipt));
  return `0x${Buffer.from(trie.root()).toString("hex")}`;
}

module.exports = { receiptsRoot };
