// Runs ezkl through its Python driver. All but the timed proofs is kept in the cache.
const { createHash } = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");
const { measure } = require("../measure");
const { errorOf, readJson } = require("./cases");

const DRIVER = path.join(__dirname, "ezkl_driver.py");
const GIGABYTES = process.env.LEMMA_BENCH_GIGABYTES ?? "8";
/** The compiler that ezkl asks for. Unless it finds one by that name, it downloads it. */
const SOLC_VERSION = "0.8.20";

/** Undefined if this Python has no ezkl. */
function versionOf(python) {
  const script = "import importlib.metadata as m; print(*(d.version for d in m.distributions(name='ezkl')))";
  const version = measure(python, ["-c", script]).stdout.trim();
  // Another version may want other settings, and would download another compiler.
  if (/^(23\.|$)/.test(version)) return version || undefined;
  throw new Error(`This suite is for ezkl 23, and ${python} has ${version}.`);
}

/** Gives `{ failure }` if ezkl cannot take the model, or needs more than the limit on memory. */
function prepare(python, { name, model, samples, expected, ezkl: settings }, cache) {
  const hash = createHash("sha256").update(fs.readFileSync(model));
  hash.update(JSON.stringify([versionOf(python), samples, settings]));
  const folder = path.join(cache, "ezkl-models", `${name}-${hash.digest("hex").slice(0, 12)}`);
  const inFolder = (file) => path.join(folder, file);
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(inFolder("job.json"), JSON.stringify({ model, samples, settings }));
  fs.writeFileSync(inFolder("input.json"), JSON.stringify({ input_data: [samples[0]] }));

  const run = (step) => {
    const env = { HOME: folder, LEMMA_BENCH_GIGABYTES: GIGABYTES };
    const { seconds, cpuSeconds, megabytes } = measure(python, [DRIVER, step, folder], { env });
    return { seconds, cpuSeconds, megabytes };
  };
  const once = (label, work) => {
    const file = inFolder(`${label}.result.json`);
    if (!fs.existsSync(file)) {
      console.error(`ezkl, ${name}: ${label}`);
      fs.writeFileSync(file, JSON.stringify(work()));
    }
    return readJson(file);
  };
  /** Running out of memory takes minutes, so that is remembered too, for this limit. */
  const orFailure = (work) => {
    const file = inFolder(`failure-${GIGABYTES}.json`);
    if (fs.existsSync(file)) return readJson(file);
    try {
      return work();
    } catch (error) {
      const result = { failure: failureOf(error) };
      fs.writeFileSync(file, JSON.stringify(result));
      return result;
    }
  };

  return orFailure(() => {
    const [compile, , , setup] = ["compile_model", "outputs", "srs", "setup"].map((step) =>
      once(step, () => run(step)),
    );
    return {
      // Processor time, since these steps may have run on another day, under another load.
      setupSeconds: compile.cpuSeconds + setup.cpuSeconds,
      keyBytes: fs.statSync(inFolder("proving.key")).size,
      error: errorOf({ expected }, readJson(inFolder("outputs.json"))),
      size: `2^${readJson(inFolder("settings.json")).run_args.logrows} rows, ${settings.columns} columns`,
      prove: () =>
        orFailure(() => {
          fs.rmSync(inFolder("proof.json"), { force: true });
          const timing = run("prove");
          run("verify");
          return timing;
        }),
      /** Needs a proof. */
      gas: () =>
        once("gas", () => {
          installCompiler(folder);
          run("evm");
          const files = ["bytecode.hex", "calldata.bin"].map(inFolder);
          return Number(measure(process.execPath, [path.join(__dirname, "gas.js"), ...files]).stdout);
        }),
    };
  });
}

/** Any other error is a fault of the benchmark, and must not pass for one of ezkl's. */
function failureOf(error) {
  const step = /ezkl_driver\.py (\w+)/.exec(error.message)?.[1];
  if (/memory allocation of|MemoryError/.test(error.message))
    return `its step "${step}" needs over ${GIGABYTES} GB`;
  const operator = /Unimplemented\((\w+)\)/.exec(error.message)?.[1];
  if (operator !== undefined) return `it cannot read the operator ${operator}`;
  throw error;
}

/** Puts npm's solc where ezkl, with `home` as its home folder, looks for a compiler. */
function installCompiler(home) {
  const folder = path.join(home, ".svm", SOLC_VERSION);
  const command = [process.execPath, path.join(__dirname, "solc.js"), path.join(home, "bytecode.hex")];
  const words = command.map((word) => `'${word.replaceAll("'", "'\\''")}'`);
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(path.join(folder, `solc-${SOLC_VERSION}`), `#!/bin/sh\nexec ${words.join(" ")}\n`, {
    mode: 0o755,
  });
}

module.exports = { prepare, versionOf };
