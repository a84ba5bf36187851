const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { performance } = require("node:perf_hooks");

// Node cannot ask for a child's peak memory, and on Linux a child's count starts from its parent's size. GNU
// time is a small parent that can ask.
const GNU_TIME = process.platform === "linux" ? "/usr/bin/time" : "gtime";

/**
 * Runs a process from start to exit, and throws if it fails. `env` is added to this process's own. Returns
 * `{ seconds, cpuSeconds, megabytes, stdout }`, where a megabyte is 10^6 bytes of peak resident memory.
 */
function measure(command, args, { env = {}, cwd } = {}) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "lemma-measure-"));
  const usage = path.join(folder, "usage");
  const timed = ["--format=%M %U %S", `--output=${usage}`, command, ...args];
  // Where this is set, Node parses every root certificate at start-up, though nothing measured here uses TLS.
  const environment = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env };
  const options = { cwd, env: environment, encoding: "utf8", maxBuffer: 2 ** 28 };
  try {
    const start = performance.now();
    const { status, stdout, stderr, error } = spawnSync(GNU_TIME, timed, options);
    const seconds = (performance.now() - start) / 1000;
    if (error?.code === "ENOENT") {
      throw new Error("The benchmarks need GNU time: apt-get install time, or brew install gnu-time.");
    }
    if (status !== 0)
      throw new Error(`This failed: ${command} ${args.join(" ")}\n${error ?? stdout + stderr}`);
    const [kibibytes, user, system] = fs.readFileSync(usage, "utf8").split(" ").map(Number);
    return { seconds, cpuSeconds: user + system, megabytes: (kibibytes * 1024) / 1e6, stdout };
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** The median of each number that the runs have. */
function medians(runs) {
  const median = (field) => runs.map((run) => run[field]).sort((a, b) => a - b)[runs.length >> 1];
  const fields = Object.keys(runs[0]).filter((field) => typeof runs[0][field] === "number");
  return Object.fromEntries(fields.map((field) => [field, median(field)]));
}

module.exports = { measure, medians };
