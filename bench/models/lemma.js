// Runs Lemma on one model, in a project of its own.
const fs = require("node:fs");
const path = require("node:path");
const library = require("hardhat-lemma/prover");
const { measure } = require("../measure");
const { errorOf } = require("./cases");

const HARDHAT = require.resolve("hardhat/internal/cli/bootstrap.js");

async function prepare(given, scratch) {
  const { name, model, input, samples, calibration } = given;
  const folder = path.join(scratch, name);
  const [data, receipt] = ["calibration.json", "receipt.json"].map((file) => path.join(folder, file));
  fs.mkdirSync(folder);
  if (calibration) fs.writeFileSync(data, JSON.stringify(calibration.map((row) => ({ input_data: [row] }))));
  const programs = { [name]: { model, calibration: calibration ? data : input } };
  const env = {
    LEMMA_BENCH_PROJECT: JSON.stringify({ folder, programs }),
    HARDHAT_DISABLE_TELEMETRY_PROMPT: "true",
  };
  const hardhat = [HARDHAT, "--config", path.join(__dirname, "hardhat.config.js"), "lemma"];
  const task = (...words) => measure(process.execPath, [...hardhat, ...words, "--json"], { env });

  const setup = task("setup", name);
  const { id, constraints } = JSON.parse(setup.stdout);
  const key = path.join(folder, "keys", name, id);
  const script = (file) => measure(process.execPath, [path.join(__dirname, file), key, input, receipt]);
  const checked = async (prove) => {
    fs.rmSync(receipt, { force: true });
    const run = prove();
    const { valid, reason } = await library.verify({ key, receipt });
    if (!valid) throw new Error(`Lemma's receipt for ${name} is not valid: ${reason}.`);
    return run;
  };

  const outputs = [];
  for (const sample of samples) {
    const proven = await library.prove({ key, input: sample });
    outputs.push(Object.values(proven.outputs).at(-1).map(Number));
  }
  return {
    setupSeconds: setup.cpuSeconds,
    keyBytes: fs.readdirSync(key).reduce((total, file) => total + fs.statSync(path.join(key, file)).size, 0),
    error: errorOf(given, outputs),
    size: `${constraints.toLocaleString("en-US")} constraints`,
    prove: () => checked(() => script("prove.js")),
    proveWithHardhat: () => checked(() => task("prove", name, "--input", input, "--out", receipt)),
    witnessShare: () =>
      checked(() => {
        const { stdout, seconds } = script("phases.js");
        return { share: Number(stdout) / seconds };
      }),
    /** Needs a proof. The verifier must accept it. */
    gas: () => JSON.parse(task("submit", receipt).stdout).gasUsed,
  };
}

module.exports = { prepare };
