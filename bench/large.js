// Models that do not fit in one circuit, from the ONNX file to a transaction, with no setting. Each takes many
// minutes and up to 30 GB of disk. LEMMA_BENCH_LARGE, as a,b, chooses among the corpus's models.
const fs = require("node:fs");
const path = require("node:path");
const { measure } = require("./measure");

const MODELS = (process.env.LEMMA_BENCH_LARGE || "fr_age,nanoGPT").split(",");
const MOST_MEGABYTES = 4000;
const TOLERANCE = 0.01;
const HARDHAT = require.resolve("hardhat/internal/cli/bootstrap.js");

function lemma(keys, ...args) {
  console.error(`large: ${args.slice(0, 2).join(" ")}`);
  const config = path.join(__dirname, "large", "hardhat.config.js");
  const env = { LEMMA_BENCH_KEYS: keys, HARDHAT_DISABLE_TELEMETRY_PROMPT: "true" };
  const { stdout, ...used } = measure(
    process.execPath,
    [HARDHAT, "--config", config, "lemma", ...args, "--json"],
    { env },
  );
  console.error(
    `  ${used.seconds.toFixed(0)} s, ${used.cpuSeconds.toFixed(0)} s of CPU, ${used.megabytes.toFixed(0)} MB`,
  );
  return { ...used, result: JSON.parse(stdout) };
}

/** The largest error in any output, as a share of that output's largest value from onnxruntime. */
function errorOf(outputs, expected) {
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(
    expected.outputs.map(
      ({ name, data }) => largest(data.map((value, i) => outputs[name][i] - value)) / largest(data),
    ),
  );
}

function bytesUnder(folder) {
  const stats = fs
    .readdirSync(folder, { recursive: true })
    .map((name) => fs.statSync(path.join(folder, name)));
  return stats.reduce((total, each) => total + (each.isFile() ? each.size : 0), 0);
}

function prove(folder, scratch) {
  const [keys, receipt] = ["keys", "receipt.json"].map((name) => path.join(scratch, name));
  const read = (file) => JSON.parse(fs.readFileSync(file, "utf8"));
  const program = [path.join(folder, "model.onnx"), "--input", path.join(folder, "input.json")];
  try {
    const setup = lemma(keys, "setup", ...program);
    const proof = lemma(keys, "prove", ...program, "--out", receipt);
    const verify = lemma(keys, "verify", receipt);
    const submit = lemma(keys, "submit", receipt);
    return {
      ...{ setup, proof, verify },
      parts: read(path.join(setup.result.path, "manifest.json")).parts?.length ?? 1,
      bytes: bytesUnder(keys),
      sealBytes: (read(receipt).seal.proof.length - 2) / 2,
      gas: submit.result.gasUsed,
      error: errorOf(verify.result.outputs, read(path.join(folder, "expected.json"))),
      megabytes: Math.max(...[setup, proof, verify, submit].map(({ megabytes }) => megabytes)),
    };
  } finally {
    fs.rmSync(keys, { recursive: true, force: true });
  }
}

function run({ corpus, scratch }) {
  if (corpus === undefined) return { markdown: "Skipped: there is no corpus.", targets: [] };
  const runs = MODELS.map((name) => ({ name, ...prove(path.join(corpus, "models", name), scratch) }));
  const count = (value) => Math.round(value).toLocaleString("en-US");
  const cost = ({ seconds, cpuSeconds, megabytes }) =>
    `${count(seconds)} s, ${count(cpuSeconds)} s of CPU, ${count(megabytes)} MB`;
  const rows = {
    Constraints: ({ setup }) => count(setup.result.constraints),
    Parts: ({ parts }) => parts,
    "Compile and setup": ({ setup }) => cost(setup),
    Prove: ({ proof }) => cost(proof),
    "Verify off chain": ({ verify }) => `${verify.seconds.toFixed(1)} s`,
    "Key on disk": ({ bytes }) => `${(bytes / 1e9).toFixed(1)} GB`,
    Seal: ({ sealBytes }) => `${count(sealBytes)} bytes`,
    Gas: ({ gas }) => count(gas),
    "Largest error": ({ error }) => `${(100 * error).toPrecision(2)}%`,
  };
  const lines = [
    ["", ...runs.map(({ name }) => `\`${name}\``)],
    ["---", ...runs.map(() => "--:")],
    ...Object.entries(rows).map(([label, cell]) => [label, ...runs.map(cell)]),
  ];
  return {
    markdown: lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n"),
    targets: runs.flatMap(({ name, error, megabytes }) => [
      { name: `${name} is verified on chain within 1% of the float outputs`, met: error <= TOLERANCE },
      { name: `${name} takes at most 4 GB of memory`, met: megabytes <= MOST_MEGABYTES },
    ]),
  };
}

module.exports = { run };
