// The load generator, as a process: node load.js '{ port, token, hashes, seconds, rate? }'. It prints JSON.
//
// It speaks HTTP on bare sockets, because Node's client costs more than the servers that it would measure.
const net = require("node:net");

const { port, token, hashes, seconds, rate } = JSON.parse(process.argv[2]);
const CONNECTIONS = 32;
const PATIENCE_MS = 10_000;

const polls = hashes.map((hash) => {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "lemma_getJob", params: { hash } });
  const head = `POST / HTTP/1.1\r\nhost: 127.0.0.1:${port}\r\nauthorization: Bearer ${token}\r\ncontent-type: application/json`;
  return {
    request: Buffer.from(`${head}\r\ncontent-length: ${body.length}\r\n\r\n${body}`),
    expected: `"result":{"hash":"${hash}"`,
  };
});
const idle = [];
let sent = 0;

function connect() {
  const socket = net.connect({ port, host: "127.0.0.1", noDelay: true }).setEncoding("latin1");
  const connection = { socket, settle: () => {} };
  let text = "";
  socket.on("data", (chunk) => {
    const bodyAt = (text += chunk).indexOf("\r\n\r\n") + 4;
    if (bodyAt < 4 || !(text.length >= bodyAt + Number(/content-length: (\d+)/i.exec(text)?.[1]))) return;
    const reply = text;
    text = "";
    idle.push(connection);
    connection.settle(reply);
  });
  socket.setTimeout(PATIENCE_MS, () => socket.destroy());
  return (socket.on("error", () => {}).on("close", () => connection.settle("")), connection);
}

/** Whether the reply was that job's. It never waits for a connection to be free. */
function poll() {
  const { request, expected } = polls[sent++ % polls.length];
  let connection = idle.pop();
  while (connection?.socket.destroyed) connection = idle.pop();
  connection ??= connect();
  connection.socket.write(request);
  return new Promise((resolve) => {
    connection.settle = (reply) => resolve(reply.startsWith("HTTP/1.1 200") && reply.includes(expected));
  });
}

/** Each poll goes when it is due, whatever became of the others, and its latency counts from then. */
async function atRate(began, record) {
  const underWay = [];
  for (let i = 0; i < rate * seconds; i++) {
    const due = began + (i * 1000) / rate;
    while (performance.now() < due) await new Promise((resolve) => setTimeout(resolve, 1));
    underWay.push(poll().then((isGood) => record(isGood, due)));
  }
  await Promise.all(underWay);
}

async function flatOut(began, record) {
  const loop = async () => {
    for (let now = began; now < began + seconds * 1000; now = performance.now()) record(await poll(), now);
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, loop));
}

async function main() {
  const latencies = [];
  const began = performance.now();
  await (rate ? atRate : flatOut)(began, (isGood, due) => isGood && latencies.push(performance.now() - due));
  const achieved = (latencies.length * 1000) / (performance.now() - began);
  const sorted = Float64Array.from(latencies).sort();
  const [p50, p90, p99, max] = [0.5, 0.9, 0.99, 1].map(
    (share) => sorted[Math.ceil(share * sorted.length) - 1],
  );
  console.log(JSON.stringify({ sent, errors: sent - sorted.length, achieved, p50, p90, p99, max }));
  for (const { socket } of idle) socket.destroy();
}

void main();
