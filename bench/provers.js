// Lemma against other Groth16 provers, on the same constraints and witness. See docs/benchmarks.md.
const fs = require("node:fs");
const path = require("node:path");
const { ROOT } = require("../scripts/commands");
const { measure, medians } = require("./measure");
const { cachedFolder } = require("./provers/cached-folder");
const contenders = require("./provers/contenders");
const { report } = require("./provers/report");

const ROUNDS = 3;
const KINDS = { bits: "bits", full: "full-width values" };
/** Beyond the first, a snarkjs proof of full-width values takes over half a minute. */
const LOG_SIZES = [16, 18, 20];
const HARDHAT = require.resolve("hardhat/internal/cli/bootstrap.js");
const [CIRCUITS, SETUP] = ["circuits.js", "setup.js"].map((file) => path.join(__dirname, "provers", file));

/** The most constraints that fit in a domain, beside the rows that bind the constant and the public input. */
const filling = (logSize) => 2 ** logSize - 2;
const titleOf = (kind, logSize) => `2^${logSize}, ${KINDS[kind]}`;

function setUp(kind, constraints, folder) {
  const run = measure(process.execPath, [SETUP, kind, String(constraints), folder]);
  return { seconds: Number(run.stdout), megabytes: run.megabytes };
}

function circuitFolder(cache, kind, constraints) {
  return cachedFolder(cache, `${kind}-${constraints}`, [CIRCUITS], (draft) =>
    setUp(kind, constraints, draft),
  );
}

/** Entrants, as [contender, folder], take turns, so that a slow spell of the machine falls on all of them. */
function race(title, entrants, scratch) {
  const prepared = entrants.map(([contender, folder]) => contender.prepare(folder));
  console.error(`Proving ${title}`);
  const rounds = Array.from({ length: ROUNDS }, () => prepared.map(({ prove }) => prove(scratch)));
  const results = entrants.map(([{ name, path }], index) => ({
    name,
    path,
    keyMegabytes: prepared[index].keyMegabytes,
    ...medians(rounds.map((round) => round[index])),
  }));
  return { title, results };
}

const allOn = (folder, field) => field.map((contender) => [contender, folder]);

/** From a full domain, ten times the constraints need sixteen times the domain: the least favourable case. */
function measureGrowth(kind, lemma, { cache, scratch }) {
  const sizes = [1, 10].map((factor) => factor * filling(LOG_SIZES[0]));
  const title = `${sizes.map((count) => count.toLocaleString("en-US")).join(" to ")} constraints, ${KINDS[kind]}`;
  const entrants = sizes.map((count) => [lemma, circuitFolder(cache, kind, count)]);
  const [small, large] = race(title, entrants, scratch).results;
  return { title, small, large };
}

/** At the smallest size only: gnark takes minutes at the largest. */
function raceSetup(kind, gnark, scratch) {
  const title = titleOf(kind, LOG_SIZES[0]);
  console.error(`Setting up ${title}`);
  return {
    title,
    lemma: setUp(kind, filling(LOG_SIZES[0]), scratch),
    gnark: gnark.setup?.(scratch, scratch),
  };
}

function raceModel(field, { corpus, scratch }) {
  const [name, folder, input] =
    corpus === undefined
      ? ["examples/mnist", path.join(ROOT, "examples", "mnist"), "digit.json"]
      : ["mnist_8", path.join(corpus, "models", "mnist_8"), "input.json"];
  const [keys, files] = ["keys", "files"].map((part) => path.join(scratch, part));
  const lemma = (task, ...options) => {
    const config = ["--config", path.join(__dirname, "hardhat.config.js")];
    const program = [path.join(folder, "model.onnx"), "--range", "0,1", "--input", path.join(folder, input)];
    const env = { LEMMA_BENCH_KEYS: keys, HARDHAT_DISABLE_TELEMETRY_PROMPT: "true" };
    return measure(process.execPath, [HARDHAT, ...config, "lemma", task, ...program, ...options, "--json"], {
      env,
    });
  };
  console.error(`Setting up ${name}`);
  const setups = Array.from({ length: ROUNDS }, () => {
    fs.rmSync(keys, { recursive: true, force: true });
    return lemma("setup");
  });
  lemma("export", "--out", files);
  const title = `${name}, ${JSON.parse(setups[0].stdout).constraints.toLocaleString("en-US")} constraints`;
  return { ...race(title, allOn(files, field), scratch), setup: medians(setups) };
}

function measureIdleNode(scratch) {
  const empty = path.join(scratch, "empty.js");
  fs.writeFileSync(empty, "");
  return medians(Array.from({ length: ROUNDS }, () => measure(process.execPath, [empty])));
}

async function run({ corpus, scratch, cache: sharedCache }) {
  const cache = path.join(sharedCache, "provers");
  fs.mkdirSync(cache, { recursive: true });
  const paths = contenders.lemmaPaths();
  const [snarkjs, gnark] = [contenders.snarkjs(), contenders.gnark(cache)];
  const candidates = [contenders.rapidsnark(), gnark];
  const peers = candidates.filter(({ skipped }) => skipped === undefined);
  // The portable path has no target where a faster one runs, so it is timed on the model alone.
  const fastPaths = paths.filter((lemma, index) => index === 0 || lemma.path !== "portable");

  const kinds = Object.keys(KINDS);
  const races = kinds.flatMap((kind) =>
    LOG_SIZES.map((logSize, index) => {
      const field = [...fastPaths, ...peers, ...(index === 0 ? [snarkjs] : [])];
      return race(
        titleOf(kind, logSize),
        allOn(circuitFolder(cache, kind, filling(logSize)), field),
        scratch,
      );
    }),
  );
  return report({
    races,
    model: raceModel([...paths, ...peers, snarkjs], { corpus, scratch }),
    setups: kinds.map((kind) => raceSetup(kind, gnark, scratch)),
    growths: kinds.map((kind) => measureGrowth(kind, paths[0], { cache, scratch })),
    idleNode: measureIdleNode(scratch),
    skipped: candidates.filter((peer) => !peers.includes(peer)),
    rounds: ROUNDS,
  });
}

module.exports = { run };
