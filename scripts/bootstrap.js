// Makes a fresh clone ready to run: installs the locked packages if they are missing or stale, and builds
// the native prover and the proofs page. It changes nothing, quickly, when all are in place.

const fs = require("node:fs");
const path = require("node:path");
const { ROOT, fail, runNode } = require("./commands");
const { buildPage } = require("./page");

function readJson(...parts) {
  return JSON.parse(fs.readFileSync(path.join(ROOT, ...parts), "utf8"));
}

function packagesAreCurrent(project) {
  let installed;
  try {
    // npm writes this last, so an interrupted install has none.
    installed = readJson(project, "node_modules", ".package-lock.json").packages;
  } catch {
    return false;
  }
  return Object.entries(readJson(project, "package-lock.json").packages).every(
    ([folder, { version, optional }]) =>
      folder === "" || (folder in installed ? installed[folder].version === version : optional),
  );
}

/** `project` is a folder with a package-lock.json, from the root. */
function ensurePackages(project) {
  if (packagesAreCurrent(project)) return;
  const npm = process.env.npm_execpath;
  if (npm === undefined) fail("Packages are missing. Run this through npm, as in: npm start");
  console.error("Installing packages...");
  // No dependency needs its install script, and onnxruntime-node's would download CUDA libraries.
  const args = ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
  args.push("--prefix", path.join(ROOT, project));
  if (!runNode(npm, args)) fail("npm ci failed. Mend what it reports above, and try again.");
}

function bootstrap() {
  ensurePackages(".");
  // Where it cannot be built, the script says so, and snarkjs proves instead.
  runNode(path.join(ROOT, "native", "install.js"));
  buildPage();
}

if (require.main === module) bootstrap();

module.exports = { bootstrap, ensurePackages };
