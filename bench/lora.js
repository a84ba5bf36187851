// Eight tokens through a rank-4 adapter on a distilgpt2 attention module: Lemma against ezkl. See
// docs/benchmarks.md. LEMMA_BENCH_PYTHON names a Python that has ezkl 23, torch, transformers, peft and onnx.
const fs = require("node:fs");
const path = require("node:path");
const { measure, medians } = require("./measure");
const { cachedFolder } = require("./provers/cached-folder");

const PACKAGES = ["ezkl", "torch", "transformers", "peft", "onnx"];
const ROUNDS = { prove: 3, verify: 9, inProcess: 7 };
const SPEEDUP = 4;
const TOLERANCE = 0.01;

const driver = (name) => path.join(__dirname, "lora", name);
const readJson = (file) => JSON.parse(fs.readFileSync(file, "utf8"));
const times = (count, work) => Array.from({ length: count }, work);

/** Runs a driver's step as a whole process. `result` is what it printed last. */
function stepper(command, script, folder) {
  return (step, ...args) => {
    const { stdout, ...usage } = measure(command, [driver(script), step, folder, ...args.map(String)]);
    return { ...usage, result: JSON.parse(stdout.trim().split("\n").at(-1)) };
  };
}

/** By the package's name. One that is not installed is missing. */
function versionsIn(python) {
  const script =
    "import importlib.metadata as m, json; print(json.dumps({d.name.lower(): d.version for d in m.distributions()}))";
  return JSON.parse(measure(python, ["-c", script]).stdout);
}

/** The largest error, as a share of PEFT's largest delta. */
function errorOf(deltas, wanted) {
  if (deltas.length !== wanted.length) return Infinity;
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(wanted.map((value, i) => value - deltas[i])) / largest(wanted);
}

function lemmaFor(sample, scratch) {
  const step = stepper(process.execPath, "lemma.js", scratch);
  const { seconds, result } = step("publish", path.join(sample, "adapter"));
  const entrant = {
    name: "Lemma",
    setupSeconds: seconds,
    keyBytes: fs.statSync(path.join(result.key, "circuit.zkey")).size,
    size: `${result.constraints.toLocaleString("en-US")} constraints`,
    prove() {
      const run = step("query", path.join(sample, "run.json"));
      entrant.deltas = run.result.deltas;
      return run;
    },
    verify: (rounds) => step("verify", rounds),
    withOpenKey: (rounds) => step("withOpenKey", rounds),
  };
  return entrant;
}

function ezklFor(sample, python, version, { scratch, cache }) {
  const folder = path.join(scratch, "ezkl");
  const input = { input_data: [readJson(path.join(sample, "run.json")).activations.flat()] };
  fs.cpSync(path.join(sample, "module.onnx"), path.join(folder, "module.onnx"));
  fs.writeFileSync(path.join(folder, "input.json"), JSON.stringify(input));
  const step = stepper(python, "peer.py", folder);
  const { seconds, result } = step("settings");
  const { logrows, deltas } = result;
  // Its users download theirs, so this is left out of its setup's time.
  const srs = cachedFolder(cache, `lora-srs-${version}-${logrows}`, [], (draft) =>
    stepper(python, "peer.py", draft)("srs", logrows),
  );
  fs.copyFileSync(path.join(srs, "kzg.srs"), path.join(folder, "kzg.srs"));
  const setupSeconds = seconds + step("setup").seconds;
  return {
    name: `ezkl ${version}`,
    setupSeconds,
    deltas,
    keyBytes: fs.statSync(path.join(folder, "pk.key")).size,
    size: `2^${logrows} rows`,
    prove() {
      const run = step("prove");
      // These repeat the rest of the file, and its verifier would parse them for nothing.
      const file = path.join(folder, "proof.json");
      fs.writeFileSync(
        file,
        JSON.stringify({ ...readJson(file), pretty_public_inputs: null, hex_proof: null }),
      );
      return run;
    },
    verify: (rounds) => step("verify", rounds),
  };
}

/** The median of a process's rounds after its first. */
function onceWarm(step) {
  const later = step(1 + ROUNDS.inProcess).result.seconds.slice(1);
  return medians(later.map((seconds) => ({ seconds })));
}

/** The entrants take turns, so that a slow spell of the machine falls on both. */
function race(entrants, wanted) {
  const inTurn = (rounds, work) => {
    const runs = times(rounds, () => entrants.map(work));
    return entrants.map((_, i) => medians(runs.map((round) => round[i])));
  };
  const proving = inTurn(ROUNDS.prove, (entrant) => entrant.prove());
  const verifying = inTurn(ROUNDS.verify, (entrant) => entrant.verify(1));
  return entrants.map((entrant, i) => {
    const inProcess = onceWarm(entrant.verify);
    return {
      ...entrant,
      prove: proving[i],
      verify: verifying[i],
      inProcess,
      error: errorOf(entrant.deltas, wanted),
    };
  });
}

function markdownOf(results, { openKey, start }) {
  const [ours, theirs] = results;
  const time = ({ seconds }) => `${Number(seconds.toPrecision(3))} s`;
  const ratio = (part) => `${(theirs[part].seconds / ours[part].seconds).toFixed(1)}×`;
  const rows = results.map(({ name, prove, verify, inProcess, setupSeconds, keyBytes, error, size }) => [
    name,
    ...[prove, verify, inProcess, { seconds: setupSeconds }].map(time),
    ...[prove.megabytes, keyBytes / 1e6].map((megabytes) => `${Math.round(megabytes)} MB`),
    `${(100 * error).toFixed(3)}%`,
    size,
  ]);
  rows.push([
    "Lemma's speed against ezkl's",
    ...["prove", "verify", "inProcess"].map(ratio),
    ...Array(5).fill(""),
  ]);
  return [
    "| Prover | Prove | Verify | Verify in a running process | Setup | Peak memory in proving | Key | Largest error | Circuit |",
    "| --- | --: | --: | --: | --: | --: | --: | --: | --- |",
    ...rows.map((row) => `| ${row.join(" | ")} |`),
    "",
    `A client that has its key open already verifies in ${time(openKey)}. ezkl's Python API cannot keep one open.`,
    `Node alone takes ${time(start)} to start and exit.`,
  ].join("\n");
}

async function run({ scratch, cache }) {
  const python = process.env.LEMMA_BENCH_PYTHON;
  const versions = python ? versionsIn(python) : {};
  const missing = PACKAGES.filter((name) => versions[name] === undefined);
  if (missing.length > 0)
    return {
      markdown: `Skipped: LEMMA_BENCH_PYTHON names no Python that has ${missing.join(", ")}.`,
      targets: [],
    };

  const sample = cachedFolder(cache, `lora-peft-${versions.peft}`, [driver("adapter.py")], (draft) =>
    measure(python, [driver("adapter.py"), draft]),
  );
  const entrants = [lemmaFor(sample, scratch), ezklFor(sample, python, versions.ezkl, { scratch, cache })];
  const results = race(entrants, readJson(path.join(sample, "run.json")).deltas.flat());
  const [ours, theirs] = results;
  return {
    markdown: markdownOf(results, {
      openKey: onceWarm(ours.withOpenKey),
      start: medians(times(ROUNDS.verify, () => measure(process.execPath, ["-e", "0"]))),
    }),
    targets: [
      { name: `the LoRA deltas are within ${100 * TOLERANCE}% of PEFT's`, met: ours.error <= TOLERANCE },
      {
        name: `a process verifies eight tokens at least ${SPEEDUP} times as fast as with ezkl`,
        met: theirs.verify.seconds >= SPEEDUP * ours.verify.seconds,
      },
    ],
    bars: ["prove", "verify"].flatMap((part) => [
      { group: `LoRA, ${part}`, label: "Lemma", seconds: ours[part].seconds },
      { group: `LoRA, ${part}`, label: "ezkl", seconds: theirs[part].seconds },
    ]),
  };
}

module.exports = { run };
