// The provers in the race. `prepare(folder)` takes what `lemma export` writes, and gives `prove(scratch)`, which
// measures a whole process and then has its proof checked. A peer that cannot run here has `skipped` instead.
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { loadAddon } = require("../../dist/src/groth16/addon");
const { measure } = require("../measure");
const { cachedFolder } = require("./cached-folder");

const SNARKJS = path.join(path.dirname(require.resolve("snarkjs")), "cli.cjs");
const GNARK = path.join(__dirname, "gnark");

const megabytesOf = (folder, file) => fs.statSync(path.join(folder, file)).size / 1e6;

/** For a command that takes the four arguments of `snarkjs groth16 prove`. snarkjs checks the proof. */
function iden3Prover(name, [command, ...args], env) {
  const prove = (folder, scratch) => {
    const [proof, signals] = ["proof.json", "public.json"].map((file) => path.join(scratch, file));
    const inputs = ["circuit.zkey", "witness.wtns"].map((file) => path.join(folder, file));
    for (const file of [proof, signals]) fs.rmSync(file, { force: true });
    const run = measure(command, [...args, ...inputs, proof, signals], { env });
    const key = path.join(folder, "verification_key.json");
    measure(process.execPath, [SNARKJS, "groth16", "verify", key, signals, proof]);
    return run;
  };
  const prepare = (folder) => ({
    prove: (scratch) => prove(folder, scratch),
    keyMegabytes: megabytesOf(folder, "circuit.zkey"),
  });
  return { name, prepare };
}

/** One contender for each native path, fastest first, or for the one that LEMMA_PROVER names. */
function lemmaPaths() {
  const available = loadAddon()?.paths;
  if (available === undefined) throw new Error("The native prover is not built. Run: node native/install.js");
  const chosen = available.filter((name) => name === (process.env.LEMMA_PROVER || name));
  if (chosen.length === 0)
    throw new Error(`Unset LEMMA_PROVER, or set it to one of: ${available.join(", ")}.`);
  const command = [process.execPath, path.join(__dirname, "prove.js")];
  return chosen.map((name) => ({
    ...iden3Prover(`Lemma (${name})`, command, { LEMMA_PROVER: name }),
    path: name,
  }));
}

function snarkjs() {
  return iden3Prover("snarkjs", [process.execPath, SNARKJS, "groth16", "prove"]);
}

function rapidsnark() {
  const binary = process.env.LEMMA_RAPIDSNARK;
  if (!binary) return { name: "rapidsnark", skipped: "LEMMA_RAPIDSNARK does not name its `prover` binary" };
  return iden3Prover("rapidsnark", [path.resolve(process.env.INIT_CWD ?? ".", binary)]);
}

/** gnark has its own key format, so it makes its own key for the same constraints, and checks its own proofs. */
function gnark(cache) {
  const name = "gnark";
  const binary = path.join(cache, "gnark-driver");
  const build = spawnSync("go", ["build", "-buildvcs=false", "-o", binary, "."], {
    cwd: GNARK,
    encoding: "utf8",
  });
  if (build.error?.code === "ENOENT") return { name, skipped: "Go is not installed" };
  if (build.status !== 0) throw new Error(`gnark's driver did not build.\n${build.error ?? build.stderr}`);
  const setup = (source, folder) => {
    const run = measure(binary, ["setup", source, folder]);
    return { seconds: Number(run.stdout), megabytes: run.megabytes };
  };
  const prepare = (source) => {
    const inputs = [
      path.join(source, "circuit.r1cs"),
      path.join(GNARK, "go.mod"),
      path.join(GNARK, "iden3.go"),
    ];
    const folder = cachedFolder(cache, "gnark", inputs, (draft) => setup(source, draft));
    const prove = (scratch) => {
      const proof = path.join(scratch, "gnark.proof");
      fs.rmSync(proof, { force: true });
      const run = measure(binary, ["prove", folder, proof]);
      measure(binary, ["verify", folder, proof]);
      return { ...run, callSeconds: Number(run.stdout) };
    };
    // gnark proves from its constraint system as well as its key. A .zkey holds both.
    return { prove, keyMegabytes: megabytesOf(folder, "gnark.pk") + megabytesOf(folder, "gnark.system") };
  };
  return { name, setup, prepare };
}

module.exports = { gnark, lemmaPaths, rapidsnark, snarkjs };
