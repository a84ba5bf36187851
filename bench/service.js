// The prover service: status polls while it proves, and its memory over many jobs. See docs/benchmarks.md.
const { execFile, spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const http = require("node:http");
const path = require("node:path");
const readline = require("node:readline");
const { setTimeout: sleep } = require("node:timers/promises");
const { URL } = require("node:url");
const { promisify } = require("node:util");
const { createClient } = require("hardhat-lemma/sdk");
const { ROOT } = require("../scripts/commands");
const { measure, medians } = require("./measure");

const [RATE, POLL_SECONDS, POLLED] = [1000, 20, 100];
const [ROUNDS, ROUND_SECONDS] = [3, 2];
const [JOBS, BATCH, MAX_GROWTH] = [2000, 20, 0.05];
/** An ended job leaves its hash in two indexes. */
const MAX_KEPT_BYTES = 1000;
const PROBED_JOBS = 500;
/** More than can end while the polls last. */
const BACKLOG = 900;
const TOKEN = "the-token-of-the-benchmark";
const HARDHAT = require.resolve("hardhat/internal/cli/bootstrap.js");
const PROBE = path.join(__dirname, "service", "probe.js");
const MNIST = path.join(ROOT, "examples", "mnist");

const execute = promisify(execFile);
const count = (value) => Math.round(value).toLocaleString("en-US");

function setUp(keys) {
  const config = ["--config", path.join(__dirname, "hardhat.config.js")];
  const task = ["lemma", "setup", path.join(MNIST, "model.onnx"), "--range", "0,1", "--json"];
  const env = { LEMMA_BENCH_KEYS: keys, HARDHAT_DISABLE_TELEMETRY_PROMPT: "true" };
  return JSON.parse(measure(process.execPath, [HARDHAT, ...config, ...task], { env }).stdout).program;
}

/** A new `hardhat-lemma serve`, with the embedded store and one worker. */
async function withServer(scratch, program, work) {
  const folder = fs.mkdtempSync(path.join(scratch, "jobs-"));
  const service = { port: 0, folder, tokens: { bench: TOKEN }, limits: { requestsPerMinute: 1e9 } };
  const config = path.join(scratch, "lemma.json");
  fs.writeFileSync(config, JSON.stringify({ lemma: { programs: { [program]: {} }, service } }));
  const child = spawn(process.execPath, [path.join(ROOT, "dist/tasks/bin.js"), "serve", "--config", config], {
    stdio: ["ignore", "ignore", "pipe"],
    env: {
      ...process.env,
      LEMMA_BENCH_PROBES: scratch,
      NODE_OPTIONS: `--expose-gc --require ${JSON.stringify(PROBE)}`,
    },
  });
  const closed = once(child, "close");
  const server = { scratch, pid: child.pid, done: 0 };
  try {
    const url = await new Promise((resolve, reject) => {
      let last;
      readline.createInterface(child.stderr).on("line", (line) => {
        const { event, url, pid } = (last = line).startsWith("{") ? JSON.parse(line) : {};
        if (event === "serving") resolve(url);
        if (event === "job started") server.executor = pid;
        if (event === "job done") server.done++;
      });
      void closed.then(() => reject(new Error(`The server ended: ${last}`)));
    });
    const client = createClient({ url, token: TOKEN });
    const input = JSON.parse(fs.readFileSync(path.join(MNIST, "digit.json"), "utf8"));
    const queue = async (jobs) => {
      const tickets = [];
      while (tickets.length < jobs) tickets.push(await client.prove({ program, input }));
      return tickets;
    };
    return await work(Object.assign(server, { url, port: Number(new URL(url).port), client, queue }));
  } finally {
    child.kill("SIGKILL");
    await closed;
  }
}

async function load(port, tickets, options) {
  const order = { port, token: TOKEN, hashes: tickets.map(({ hash }) => hash), ...options };
  const { stdout } = await execute(process.execPath, [
    path.join(__dirname, "service/load.js"),
    JSON.stringify(order),
  ]);
  return JSON.parse(stdout);
}

/** Takes turns with a server that reads the request, and answers with the same text. */
async function topRate({ url, port }, ticket) {
  const call = { jsonrpc: "2.0", id: 1, method: "lemma_getJob", params: { hash: ticket.hash } };
  const request = {
    method: "POST",
    headers: { authorization: `Bearer ${TOKEN}` },
    body: JSON.stringify(call),
  };
  const text = await (await globalThis.fetch(url, request)).text();
  const headers = { "content-type": "application/json", "content-length": Buffer.byteLength(text) };
  const bare = http.createServer((incoming, response) =>
    incoming.resume().on("end", () => response.writeHead(200, headers).end(text)),
  );
  await once(bare.listen(0, "127.0.0.1"), "listening");
  const rounds = [];
  try {
    while (rounds.length < ROUNDS) {
      const ours = await load(port, [ticket], { seconds: ROUND_SECONDS });
      const theirs = await load(bare.address().port, [ticket], { seconds: ROUND_SECONDS });
      rounds.push({ ours: ours.achieved, bare: theirs.achieved, errors: ours.errors + theirs.errors });
    }
  } finally {
    bare.close().closeAllConnections();
  }
  const errors = rounds.reduce((sum, round) => sum + round.errors, 0);
  return { ...medians(rounds), errors, bytes: text.length, state: JSON.parse(text).result.state };
}

async function measurePolls(server) {
  console.error("Polling while it proves");
  const tickets = await server.queue(BACKLOG);
  await server.client.waitForProvingResult(tickets[0]);
  const before = server.done;
  const polled = tickets.slice(before, before + POLLED);
  const polls = await load(server.port, polled, { rate: RATE, seconds: POLL_SECONDS });
  const proofs = server.done - before;
  if (proofs === 0 || server.done === BACKLOG)
    throw new Error("The proofs did not go on as long as the polls.");

  console.error("Polling flat out");
  // The bare server has no prover to share the cores with.
  process.kill(server.executor, "SIGSTOP");
  try {
    return {
      ...polls,
      proofs,
      tops: [await topRate(server, tickets.at(-1)), await topRate(server, tickets[0])],
    };
  } finally {
    process.kill(server.executor, "SIGCONT");
  }
}

async function megabytesOf(pid) {
  return (Number((await execute("ps", ["-o", "rss=", "-p", String(pid)])).stdout) * 1024) / 1e6;
}

async function liveBytesOf(pid, scratch) {
  const file = path.join(scratch, String(pid));
  fs.writeFileSync(file, "");
  do {
    // It throws if the process has ended.
    process.kill(pid, "SIGUSR2");
    await sleep(1000);
  } while (fs.statSync(file).size === 0);
  return Number(fs.readFileSync(file, "utf8"));
}

/** The median of each quarter of the jobs, since a collector makes any one sample rise and fall. */
async function measureMemory(server) {
  console.error(`Proving ${count(JOBS)} times`);
  const samples = [];
  const executors = new Set();
  const size = JOBS / BATCH / 4;
  const both = async (read) => ({
    server: await read(server.pid, server.scratch),
    executor: await read(server.executor, server.scratch),
  });
  const proveBatch = async () => {
    for (const ticket of await server.queue(BATCH)) await server.client.waitForProvingResult(ticket);
    executors.add(server.executor);
  };
  while (samples.length < 4 * size) {
    await proveBatch();
    samples.push(await both(megabytesOf));
  }
  // Only now, since a forced collection lowers the resident size for hundreds of jobs.
  const live = [await both(liveBytesOf)];
  for (let jobs = 0; jobs < PROBED_JOBS; jobs += BATCH) await proveBatch();
  live.push(await both(liveBytesOf));
  if (executors.size > 1) throw new Error("The worker's process was replaced, which would hide a leak.");
  return { live, quarters: [0, 1, 2, 3].map((i) => medians(samples.slice(i * size, (i + 1) * size))) };
}

function report(polls, { live, quarters }) {
  const ms = (value) => `${value?.toFixed(1)} ms`;
  const { sent, errors, achieved, p50, p90, p99, max, proofs, tops } = polls;
  const processes = Object.entries({ server: "the server", executor: "its worker's process" });
  const growth = (name) => quarters[3][name] / quarters[1][name] - 1;
  const kept = (name) => (live[1][name] - live[0][name]) / PROBED_JOBS;
  const spans = quarters.map((_, i) => `${count((i * JOBS) / 4 + 1)} to ${count(((i + 1) * JOBS) / 4)}`);
  const markdown = `
| Polls | Errors | Answered a second | Median | 90% | 99% | Slowest | Proofs meanwhile |
| --: | --: | --: | --: | --: | --: | --: | --: |
| ${[count(sent), errors, count(achieved), ...[p50, p90, p99, max].map(ms), proofs].join(" | ")} |

| Top rate, for a job that is | Reply | Lemma | Bare \`node:http\` | Ratio |
| --- | --: | --: | --: | --: |
${tops.map(({ state, bytes, ours, bare }) => `| ${state} | ${count(bytes)} bytes | ${count(ours)}/s | ${count(bare)}/s | ${(ours / bare).toFixed(2)}× |`).join("\n")}

| Memory over jobs | ${spans.join(" | ")} | Growth | Kept for each job |
| --- | --: | --: | --: | --: | --: | --: |
${processes.map(([name, label]) => `| ${label} | ${quarters.map((each) => `${count(each[name])} MB`).join(" | ")} | ${(growth(name) * 100).toFixed(1)}% | ${count(kept(name))} bytes |`).join("\n")}`;
  const targets = [
    { name: `${count(RATE)} polls a second while it proves, to within 1%`, met: achieved >= 0.99 * RATE },
    { name: "no poll fails", met: [polls, ...tops].every(({ errors }) => errors === 0) },
    ...processes.map(([name, label]) => ({
      name: `the memory of ${label} grows by at most ${MAX_GROWTH * 100}% from the second quarter of ${count(JOBS)} jobs to the last`,
      met: growth(name) <= MAX_GROWTH,
    })),
    ...processes.map(([name, label]) => ({
      name: `${label} keeps at most ${count(MAX_KEPT_BYTES)} bytes for each job`,
      met: kept(name) <= MAX_KEPT_BYTES,
    })),
  ];
  return { markdown, targets };
}

async function run({ scratch }) {
  const program = setUp(path.join(scratch, "keys"));
  const polls = await withServer(scratch, program, measurePolls);
  return report(polls, await withServer(scratch, program, measureMemory));
}

module.exports = { run };
