// Queries over event logs: how they grow with the range, and how fast receipts are checked. See docs/benchmarks.md.
const { fork } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const { measure, medians } = require("./measure");
const { BLOCKS } = require("./queries/chain");

const SIZES = [BLOCKS / 10, BLOCKS];
const ROUNDS = 3;
const [MOST_TIME, MOST_MEMORY] = [12, 1.25];

const count = (value) => Math.round(value).toLocaleString("en-US");
const script = (name) => path.join(__dirname, "queries", `${name}.js`);
const table = (head, rows) =>
  [head, head.map((_, i) => (i === 0 ? "---" : "--:")), ...rows]
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");

function node(...args) {
  const { stdout, megabytes } = measure(process.execPath, args.map(String));
  return { ...JSON.parse(stdout), megabytes };
}

/** The cases take turns. Gives the medians of each. */
function rounds(cases, runOne) {
  const runs = Array.from({ length: ROUNDS }, () => cases.map(runOne));
  return cases.map((_, i) => medians(runs.map((round) => round[i])));
}

async function withChain(work) {
  const child = fork(script("chain"));
  const ended = once(child, "exit");
  try {
    const [port] = await Promise.race([once(child, "message"), ended.then(() => [])]);
    if (port === undefined) throw new Error("The node did not start.");
    return work(`http://127.0.0.1:${port}`);
  } finally {
    child.kill();
    await ended;
  }
}

function ranges(url, scratch) {
  const newFolder = () => fs.mkdtempSync(path.join(scratch, "cache-"));
  const [small, large] = rounds(SIZES, (blocks) => {
    console.error(`queries: ${count(blocks)} blocks`);
    const args = [script("scan"), url, blocks, newFolder()];
    const [first, again] = [node(...args), node(...args)];
    const { live } = node("--expose-gc", script("scan"), url, blocks, newFolder());
    return { ...first, live, cachedSeconds: again.querySeconds, cachedRequests: again.requests };
  });
  const ratio = (field) => large[field] / small[field];
  const seconds = (value) => `${value.toPrecision(3)} s`;
  const megabytes = (value) => `${count(value)} MB`;
  const rows = [
    ["First run", "querySeconds", seconds],
    ["Its requests", "requests", count],
    ["Its peak memory", "megabytes", megabytes],
    ["Its live heap", "live", megabytes],
    ["Second run, from the cache", "cachedSeconds", seconds],
    ["Its requests", "cachedRequests", count],
  ].map(([label, field, text]) => [
    label,
    text(small[field]),
    text(large[field]),
    `${ratio(field).toFixed(2)}×`,
  ]);
  const [few, many] = SIZES.map(count);
  return {
    markdown: table(["", `${few} blocks`, `${many} blocks`, "Ratio"], rows),
    targets: [
      {
        name: `${many} blocks take at most ${MOST_TIME} times the time of ${few}`,
        met: ratio("querySeconds") <= MOST_TIME,
      },
      {
        name: `${many} blocks take at most ${MOST_MEMORY} times the peak memory and the live heap of ${few}`,
        met: Math.max(ratio("megabytes"), ratio("live")) <= MOST_MEMORY,
      },
    ],
  };
}

function receipts(corpus) {
  if (corpus === undefined)
    return { markdown: "Recorded receipts were skipped: there is no corpus.", targets: [] };
  console.error("queries: recorded receipts");
  const [lemma, peer] = rounds(["lemma", "peer"], (name) => node(script("receipts"), name, corpus));
  const row = (label, { rate }) => [label, count(rate), `${(rate / peer.rate).toFixed(2)}×`];
  return {
    markdown: table(
      [`${count(lemma.receipts)} receipts of ${lemma.blocks} mainnet blocks`, "Receipts a second", "Speed"],
      [row("Lemma", lemma), row("@ethereumjs/mpt", peer)],
    ),
    targets: [
      {
        name: "Receipts are checked at least as fast as @ethereumjs/mpt builds their roots",
        met: lemma.rate >= peer.rate,
      },
    ],
  };
}

async function run({ corpus, scratch }) {
  const parts = [await withChain((url) => ranges(url, scratch)), receipts(corpus)];
  return {
    markdown: parts.map(({ markdown }) => markdown).join("\n\n"),
    targets: parts.flatMap(({ targets }) => targets),
  };
}

module.exports = { run };
