// A made-up chain in which every block has events that match. Forked, this serves it and sends its parent the port.
const http = require("node:http");
const { RLP } = require("@ethereumjs/rlp");
const { keccak256, numberToHex, toEventSelector } = require("viem");
const { receiptsRoot } = require("./peer");

const hex = (value, size) => numberToHex(value, { size });
const [CHAIN_ID, BLOCKS, RECEIPTS, BODIES] = [31337, 10_000, 10, 16];
const [TOKEN, OTHER] = [hex(0xa, 20), hex(0xb, 20)];
const EVENT = "event Transfer(address indexed from, address indexed to, uint256 value)";

/** Of each transfer in a block. */
const valueAt = (number) => 1 + (number % BODIES);

function bloomOf(logs) {
  const bits = logs
    .flatMap(({ address, topics }) => [address, ...topics])
    .flatMap((value) => [240n, 224n, 208n].map((shift) => (BigInt(keccak256(value)) >> shift) & 2047n));
  return hex(
    bits.reduce((bloom, bit) => bloom | (1n << bit), 0n),
    256,
  );
}

/** Blocks take turns with a few of these, so that the node does little. */
async function bodyAt(number) {
  const receipts = Array.from({ length: RECEIPTS }, (_, index) => {
    const topics = [toEventSelector(EVENT), hex(index, 32), hex(number, 32)];
    const logs = [TOKEN, OTHER].map((address) => ({ address, topics, data: hex(valueAt(number), 32) }));
    return {
      type: "0x2",
      status: "0x1",
      cumulativeGasUsed: hex(50_000 * (index + 1)),
      logsBloom: bloomOf(logs),
      logs,
    };
  });
  return {
    json: JSON.stringify(receipts),
    receiptsRoot: await receiptsRoot(receipts),
    logsBloom: bloomOf(receipts.flatMap(({ logs }) => logs)),
  };
}

function headerOf(number, parentHash, { receiptsRoot, logsBloom }) {
  const word = hex(1, 32);
  // In a header's order. A number is an integer, and text is bytes.
  const fields = {
    ...{
      parentHash,
      sha3Uncles: word,
      miner: OTHER,
      stateRoot: word,
      transactionsRoot: word,
      receiptsRoot,
      logsBloom,
    },
    ...{ difficulty: 0, number, gasLimit: 30e6, gasUsed: 500_000, timestamp: 12 * number },
    ...{ extraData: "0x", mixHash: word, nonce: hex(0, 8), baseFeePerGas: 7 },
  };
  const json = Object.entries(fields).map(([name, value]) => [
    name,
    typeof value === "number" ? hex(value) : value,
  ]);
  return { ...Object.fromEntries(json), hash: keccak256(RLP.encode(Object.values(fields))) };
}

async function serve() {
  const bodies = await Promise.all(Array.from({ length: BODIES }, (_, number) => bodyAt(number)));
  const headers = [];
  for (let number = 0, parentHash = hex(0, 32); number <= BLOCKS; number++) {
    const header = headerOf(number, parentHash, bodies[number % BODIES]);
    headers.push(JSON.stringify(header));
    parentHash = header.hash;
  }
  const results = {
    eth_chainId: () => `"${hex(CHAIN_ID)}"`,
    eth_getBlockByNumber: (number) => headers[number],
    eth_getBlockReceipts: (number) => bodies[number % BODIES].json,
  };
  const answer = ({ id, method, params }) =>
    `{"jsonrpc":"2.0","id":${id},"result":${results[method](Number(params[0]))}}`;
  const server = http.createServer(async (request, response) => {
    const body = JSON.parse(Buffer.concat(await request.toArray()));
    response.end(Array.isArray(body) ? `[${body.map(answer)}]` : answer(body));
  });
  server.listen(0, "127.0.0.1", () => process.send(server.address().port));
  process.on("disconnect", () => process.exit());
}

if (require.main === module) void serve();

module.exports = { BLOCKS, CHAIN_ID, EVENT, RECEIPTS, TOKEN, valueAt };
