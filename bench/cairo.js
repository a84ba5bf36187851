// The Cairo VM against cairo-run, and how it grows with a run's length. See docs/benchmarks.md.
// LEMMA_BENCH_CAIRO_PYTHON, or else LEMMA_BENCH_PYTHON, names a Python that has cairo-lang.
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const WORK = require("./cairo/work.json");
const { measure, medians } = require("./measure");

const ROUNDS = 3;
const [LEAST_SPEED, MOST_GROWTH] = [30, 12];
/** In the order of work.cairo. The last two measure a hash function more than the VM. */
const WORKLOADS = [
  { name: "Calls and field arithmetic", turns: 100_000, hasTarget: true },
  { name: "Range checks and bitwise", turns: 50_000, hasTarget: true },
  { name: "A chain of Pedersen hashes", turns: 1000 },
  { name: "A chain of Poseidon hashes", turns: 2000 },
];
/** A turn of the first workload is 7 steps. */
const LENGTHS = [1e6, 1e7].map((steps) => Math.ceil(steps / 7));

const count = (value) => Math.round(value).toLocaleString("en-US");
const script = (name) => path.join(__dirname, "cairo", name);
const table = (head, rows) =>
  [head, head.map((_, i) => (i === 0 ? "---" : "--:")), ...rows]
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");

function timed(command, ...args) {
  const { stdout, megabytes } = measure(command, args);
  return { ...JSON.parse(stdout), megabytes };
}

const lemma = (...args) => timed(process.execPath, script("lemma.js"), ...args);
const rounds = (runOne) => medians(Array.from({ length: ROUNDS }, runOne));

function writeProgram(scratch, workload, turns) {
  const constants = { "0xaaaaaaaa": workload, "0xbbbbbbbb": turns };
  const data = WORK.data.map((word) => (word in constants ? `0x${constants[word].toString(16)}` : word));
  const file = path.join(scratch, `${workload}-${turns}.json`);
  fs.writeFileSync(file, JSON.stringify({ ...WORK, data }));
  return file;
}

function findPython() {
  const python = process.env.LEMMA_BENCH_CAIRO_PYTHON ?? process.env.LEMMA_BENCH_PYTHON;
  const hasPeer = python && spawnSync(python, ["-c", "import starkware.cairo.lang"]).status === 0;
  return hasPeer ? python : undefined;
}

/** Whatever order a file lists them in. */
function cellsOf(file) {
  return fs.readFileSync(file, "hex").match(/.{80}/g).sort().join();
}

function compare(scratch, python, { name, turns }, workload) {
  console.error(`cairo: ${name}`);
  const program = writeProgram(scratch, workload, turns);
  const [trace, memory, peerTrace, peerMemory] = ["a", "b", "c", "d"].map((file) => path.join(scratch, file));
  const ours = rounds(() => {
    for (const file of [trace, memory]) fs.rmSync(file, { force: true });
    return lemma(program, trace, memory);
  });
  if (python === undefined) return { ours };
  const files = [`--program=${program}`, `--trace_file=${peerTrace}`, `--memory_file=${peerMemory}`];
  const peer = timed(python, script("peer.py"), "--layout=starknet", ...files);
  if (!fs.readFileSync(trace).equals(fs.readFileSync(peerTrace)) || cellsOf(memory) !== cellsOf(peerMemory))
    throw new Error(`${name}: the trace or the memory is not cairo-run's.`);
  return { ours, peer, speed: peer.runSeconds / ours.runSeconds };
}

function speeds(scratch) {
  const python = findPython();
  const results = WORKLOADS.map((work, i) => ({ ...work, ...compare(scratch, python, work, i) }));
  const rows = results.map(({ name, ours: { steps, runSeconds }, peer, speed }) => [
    name,
    count(steps),
    count(steps / runSeconds),
    ...(peer ? [count(steps / peer.runSeconds), `${speed.toFixed(1)}×`] : []),
  ]);
  const head = ["Steps a second", "Steps", "Lemma"];
  if (python === undefined) {
    const why = "neither LEMMA_BENCH_CAIRO_PYTHON nor LEMMA_BENCH_PYTHON names a Python that has cairo-lang";
    return { markdown: `${table(head, rows)}\n\ncairo-run was skipped: ${why}.`, targets: [] };
  }
  return {
    markdown: table([...head, `cairo-run ${results[0].peer.version}`, "Speed"], rows),
    targets: results
      .filter(({ hasTarget }) => hasTarget)
      .map(({ name, speed }) => ({
        name: `${name}: at least ${LEAST_SPEED} times cairo-run's steps a second`,
        met: speed >= LEAST_SPEED,
      })),
  };
}

function growth(scratch) {
  console.error("cairo: long runs");
  const [short, long] = LENGTHS.map((turns) => rounds(() => lemma(writeProgram(scratch, 0, turns))));
  const ratio = (field) => long[field] / short[field];
  const row = (label, field, text) => [
    label,
    text(short[field]),
    text(long[field]),
    `${ratio(field).toFixed(2)}×`,
  ];
  const [few, many] = [short, long].map(({ steps }) => `${count(steps)} steps`);
  return {
    markdown: table(
      ["", few, many, "Ratio"],
      [
        row("Time", "runSeconds", (value) => `${value.toPrecision(3)} s`),
        row("Peak memory", "megabytes", (value) => `${count(value)} MB`),
      ],
    ),
    targets: [
      {
        name: `${many} take at most ${MOST_GROWTH} times the time and the peak memory of ${few}`,
        met: Math.max(ratio("runSeconds"), ratio("megabytes")) <= MOST_GROWTH,
      },
    ],
  };
}

async function run({ scratch }) {
  const parts = [speeds(scratch), growth(scratch)];
  return {
    markdown: parts.map(({ markdown }) => markdown).join("\n\n"),
    targets: parts.flatMap(({ targets }) => targets),
  };
}

module.exports = { run };
