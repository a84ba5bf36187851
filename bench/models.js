// From an input file to a written proof: Lemma against ezkl on the same ONNX files. See docs/benchmarks.md.
//
// LEMMA_BENCH_PYTHON names a Python that has ezkl 23, and LEMMA_BENCH_GIGABYTES limits ezkl's memory.
// LEMMA_BENCH_MODELS picks some of the models, by their names with commas between.
const { medians } = require("./measure");
const { MODELS, loadCase } = require("./models/cases");
const ezkl = require("./models/ezkl");
const lemma = require("./models/lemma");

const ROUNDS = 3;
/** Lemma's runs are short, so there can be more of them. */
const LEMMA_RUNS_PER_ROUND = 3;
/** A peer's run that takes this long is not repeated. */
const LONG_SECONDS = 60;
const MOST_WITNESS_SHARE = 1 / 5;
const LEAN = { model: "mnist_lenet_44k", megabytes: 180 };

/** The contenders take turns, so that a slow spell of the machine falls on both. */
async function race(ours, theirs) {
  const runs = { library: [], hardhat: [], witness: [], peer: [] };
  let failure = theirs.failure;
  for (let round = 0; round < ROUNDS; round++) {
    for (let i = 0; i < LEMMA_RUNS_PER_ROUND; i++) runs.library.push(await ours.prove());
    runs.hardhat.push(await ours.proveWithHardhat());
    runs.witness.push(await ours.witnessShare());
    if (failure !== undefined || runs.peer[0]?.seconds > LONG_SECONDS) continue;
    const run = theirs.prove();
    failure = run.failure;
    runs.peer.push(run);
  }
  return {
    library: { ...ours, ...medians(runs.library), gas: ours.gas() },
    hardhat: medians(runs.hardhat),
    witnessShare: medians(runs.witness).share,
    peer: failure
      ? { failure }
      : { ...theirs, ...medians(runs.peer), gas: theirs.gas(), runs: runs.peer.length },
  };
}

function row(model, prover, { size, seconds, cpuSeconds, megabytes, setupSeconds, keyBytes, gas, error }) {
  const time = (value) => `${value.toFixed(value < 10 ? 2 : 1)} s`;
  const whole = (value) => Math.round(value).toLocaleString("en-US");
  const rest = size
    ? [time(setupSeconds), `${whole(keyBytes / 1e6)} MB`, whole(gas), `${(100 * error).toFixed(2)}%`, size]
    : Array(5).fill("");
  return `| ${[model, prover, time(seconds), time(cpuSeconds), `${whole(megabytes)} MB`, ...rest].join(" | ")} |`;
}

function markdownOf(results, peerName) {
  const rows = results.flatMap(({ name, library, hardhat, peer }) => [
    row(`\`${name}\``, "Lemma, library", library),
    row("", "Lemma, through Hardhat", hardhat),
    ...(peer.failure ? [] : [row("", peer.runs === 1 ? `${peerName}, one run` : peerName, peer)]),
  ]);
  const ratios = results.map(({ name, library, hardhat, peer, witnessShare }) => {
    const speed = ({ seconds }) =>
      peer.failure ? "not measured" : `${(peer.seconds / seconds).toFixed(1)}×`;
    return `| \`${name}\` | ${speed(library)} | ${speed(hardhat)} | ${(100 * witnessShare).toFixed(0)}% |`;
  });
  const gaps = results.flatMap(({ name, peer }) =>
    peer.failure
      ? [`- ${peerName} has no result for \`${name}\`, so no ratio is checked: ${peer.failure}.`]
      : [],
  );
  return [
    "| Model | Prover | Prove | Processor time | Peak memory | Setup, processor time | Key | Gas | Largest error | Circuit |",
    "| --- | --- | --: | --: | --: | --: | --: | --: | --: | --- |",
    ...rows,
    "",
    "| Model | Library against ezkl | Through Hardhat against ezkl | Witness's share of the library's time |",
    "| --- | --: | --: | --: |",
    ...ratios,
    "",
    ...gaps,
  ].join("\n");
}

function targetsOf({ name, speedup, library, peer, witnessShare }) {
  return [
    !peer.failure && {
      name: `${name} proves at least ${speedup} times as fast as with ezkl`,
      met: peer.seconds >= speedup * library.seconds,
    },
    name === LEAN.model && {
      name: `a process that proves ${name} peaks under ${LEAN.megabytes} MB`,
      met: library.megabytes < LEAN.megabytes,
    },
    {
      name: `the witness of ${name} takes at most a fifth of the time`,
      met: witnessShare <= MOST_WITNESS_SHARE,
    },
  ].filter(Boolean);
}

function chosenModels() {
  const names = process.env.LEMMA_BENCH_MODELS?.split(",") ?? MODELS.map(({ name }) => name);
  return names.map((wanted) => {
    const entry = MODELS.find(({ name }) => name === wanted);
    if (entry !== undefined) return entry;
    throw new Error(`LEMMA_BENCH_MODELS may name: ${MODELS.map(({ name }) => name).join(", ")}.`);
  });
}

async function run({ corpus, scratch, cache }) {
  if (corpus === undefined) return { markdown: "Skipped: these models are in the corpus.", targets: [] };
  const python = process.env.LEMMA_BENCH_PYTHON;
  const version = python && ezkl.versionOf(python);
  const skipped = { failure: "it was skipped, as LEMMA_BENCH_PYTHON names no Python that has it" };
  const peerName = version ? `ezkl ${version}` : "ezkl";

  const results = [];
  for (const entry of chosenModels()) {
    console.error(`Proving ${entry.name}`);
    const given = await loadCase(corpus, entry);
    const theirs = version ? ezkl.prepare(python, given, cache) : skipped;
    results.push({ ...entry, ...(await race(await lemma.prepare(given, scratch), theirs)) });
  }
  const bars = results.flatMap(({ name, library, peer }) => [
    { group: name, label: "Lemma", seconds: library.seconds },
    ...(peer.failure ? [] : [{ group: name, label: "ezkl", seconds: peer.seconds }]),
  ]);
  return { markdown: markdownOf(results, peerName), targets: results.flatMap(targetsOf), bars };
}

module.exports = { run };
