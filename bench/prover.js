// npm run bench [-- <corpus folder>]: Lemma's prover and setup against snarkjs. See docs/benchmarks.md.
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { loadAddon } = require("../dist/src/groth16/addon");
const { ROOT, fail } = require("../scripts/commands");
const { measure, medians } = require("./measure");

const ROUNDS = 3;
const LEAST_SPEEDUP = 15;
const HARDHAT = require.resolve("hardhat/internal/cli/bootstrap.js");
const SNARKJS = path.join(path.dirname(require.resolve("snarkjs")), "cli.cjs");

function chooseModel(corpus) {
  const base = corpus
    ? path.resolve(process.env.INIT_CWD ?? ".", corpus)
    : path.join(ROOT, "../shared/corpus");
  const folder = path.join(base, "models", "mnist_8");
  if (fs.existsSync(folder)) return { name: "mnist_8", folder, input: "input.json" };
  if (corpus) fail(`${base} has no models/mnist_8.`);
  return { name: "examples/mnist", folder: path.join(ROOT, "examples", "mnist"), input: "digit.json" };
}

function lemma(task, { folder, input }, keys, ...options) {
  const config = ["--config", path.join(__dirname, "hardhat.config.js")];
  const program = [path.join(folder, "model.onnx"), "--range", "0,1", "--input", path.join(folder, input)];
  return measure([HARDHAT, ...config, "lemma", task, ...program, ...options, "--json"], {
    LEMMA_BENCH_KEYS: keys,
    HARDHAT_DISABLE_TELEMETRY_PROMPT: "true",
  });
}

/** Times one proof of the files in `folder`, and then has snarkjs verify it. */
function checkedProof(command, folder, env) {
  const inFolder = (...names) => names.map((name) => path.join(folder, name));
  const [proof, signals, key] = inFolder("proof.json", "public.json", "verification_key.json");
  for (const file of [proof, signals]) fs.rmSync(file, { force: true });
  const run = measure([...command, ...inFolder("circuit.zkey", "witness.wtns"), proof, signals], env);
  measure([SNARKJS, "groth16", "verify", key, signals, proof]);
  return run;
}

/** Contenders take turns, so that a slow spell of the machine falls on all of them. */
function race(model, paths, scratch) {
  const runs = { snarkjs: [], setup: [], ...Object.fromEntries(paths.map((name) => [name, []])) };
  for (let round = 1; round <= ROUNDS; round++) {
    console.error(`Round ${round} of ${ROUNDS}`);
    const [keys, files] = ["keys", "files"].map((name) => path.join(scratch, name));
    runs.setup.push(lemma("setup", model, keys));
    lemma("export", model, keys, "--out", files);
    runs.snarkjs.push(checkedProof([SNARKJS, "groth16", "prove"], files));
    for (const name of paths) {
      runs[name].push(checkedProof([path.join(__dirname, "prove.js")], files, { LEMMA_PROVER: name }));
    }
    for (const folder of [keys, files]) fs.rmSync(folder, { recursive: true });
  }
  return runs;
}

function report(model, paths, runs) {
  const snarkjs = medians(runs.snarkjs);
  const speedup = (name) => snarkjs.seconds / medians(runs[name]).seconds;
  const row = (label, name) => {
    const { seconds, megabytes } = medians(runs[name]);
    const memory = `${megabytes.toFixed(0)} MB | ${(megabytes / snarkjs.megabytes).toFixed(2)}×`;
    console.log(`| ${label} | ${seconds.toFixed(2)} s | ${speedup(name).toFixed(1)}× | ${memory} |`);
  };
  const { constraints } = JSON.parse(runs.setup[0].stdout);
  console.log(`${model.name}, ${constraints.toLocaleString("en-US")} constraints, median of ${ROUNDS}`);
  console.log(`${os.cpus()[0]?.model}, ${os.availableParallelism()} cores, Node ${process.versions.node}\n`);
  console.log("| Process | Wall time | Speed against snarkjs | Peak memory | Memory against snarkjs |");
  console.log("| --- | --: | --: | --: | --: |");
  row("snarkjs, prove", "snarkjs");
  for (const name of paths) row(`Lemma, prove (${name})`, name);
  row("Lemma, compile and setup", "setup");

  const targets = [
    [`proving is at least ${LEAST_SPEEDUP} times as fast as snarkjs`, speedup(paths[0]) >= LEAST_SPEEDUP],
    ["setup takes no longer than one snarkjs proof", speedup("setup") >= 1],
  ];
  console.log("\nsnarkjs verified every proof.");
  for (const [target, met] of targets) console.log(`${met ? "Met" : "MISSED"}: ${target}.`);
  return targets.every(([, met]) => met);
}

const model = chooseModel(process.argv[2]);
const addon = loadAddon() ?? fail("The native prover is not built. Run: node native/install.js");
const paths = process.env.LEMMA_PROVER
  ? addon.paths.filter((name) => name === process.env.LEMMA_PROVER)
  : addon.paths;
if (paths.length === 0) fail(`Unset LEMMA_PROVER, or set it to one of: ${addon.paths.join(", ")}.`);

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "lemma-bench-"));
try {
  process.exitCode = report(model, paths, race(model, paths, scratch)) ? 0 : 1;
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
