const { spawnSync } = require("node:child_process");
const path = require("node:path");
const { performance } = require("node:perf_hooks");

/** Runs Node with `args`, from start to exit. Throws if it fails. */
function measure(args, env = {}) {
  const start = performance.now();
  const { status, stdout, stderr, output, error } = spawnSync(
    process.execPath,
    ["--require", path.join(__dirname, "peak-memory.js"), ...args],
    { env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "pipe", "pipe"], encoding: "utf8" },
  );
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`This failed: node ${args.join(" ")}\n${error ?? stdout + stderr}`);
  return { seconds, megabytes: (Number(output[3]) * 1024) / 1e6, stdout };
}

function medians(runs) {
  const median = (field) => runs.map((run) => run[field]).sort((a, b) => a - b)[runs.length >> 1];
  return { seconds: median("seconds"), megabytes: median("megabytes") };
}

module.exports = { measure, medians };
