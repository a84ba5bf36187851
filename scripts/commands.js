// What the scripts that run before anything is installed have in common. Only Node's own modules.

const { spawnSync } = require("node:child_process");
const path = require("node:path");

const ROOT = path.resolve(__dirname, "..");

/** Runs a JavaScript file in the project's root, on this terminal. Returns whether it succeeded. */
function runNode(file, args = [], env = {}) {
  const options = { cwd: ROOT, stdio: "inherit", env: { ...process.env, ...env } };
  return spawnSync(process.execPath, [file, ...args], options).status === 0;
}

/** Runs an installed package's command. Going through Node needs no shell on any system. */
function runBin(packageName, command, args, env) {
  const folder = path.join(ROOT, "node_modules", packageName);
  const { bin } = require(path.join(folder, "package.json"));
  return runNode(path.join(folder, typeof bin === "string" ? bin : bin[command]), args, env);
}

function runHardhat(args, env) {
  return runBin("hardhat", "hardhat", args, env);
}

function fail(message) {
  console.error(message);
  process.exit(1);
}

module.exports = { ROOT, fail, runBin, runHardhat, runNode };
