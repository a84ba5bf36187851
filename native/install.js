// Builds the addon into build/lemma.node, unless that is up to date.
//
// With --optional, which the package's install script passes, a failure prints one line and exits with
// success, because snarkjs can prove instead. This file is JavaScript since it runs before anything is compiled.
"use strict";
const { spawnSync } = require("node:child_process");
const { createHash } = require("node:crypto");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

const INPUTS = ["binding.gyp", "src"];
const BUILD_FOLDER = path.join(__dirname, "build");
const ADDON = path.join(BUILD_FOLDER, "lemma.node");
const STAMP = path.join(BUILD_FOLDER, "lemma.stamp");
const optional = process.argv.includes("--optional");

function filesUnder(relative) {
  const full = path.join(__dirname, relative);
  if (!fs.statSync(full).isDirectory()) return [relative];
  const names = fs.readdirSync(full).sort();
  return names.flatMap((name) => filesUnder(path.join(relative, name)));
}

/** Node-API is stable across Node versions, so the version is no part of this. */
function fingerprint() {
  const { CXX, CXXFLAGS, LDFLAGS } = process.env;
  const hash = createHash("sha256").update(
    JSON.stringify([os.platform(), os.arch(), CXX, CXXFLAGS, LDFLAGS]),
  );
  for (const file of INPUTS.flatMap(filesUnder)) {
    hash.update(`${file}\0`).update(fs.readFileSync(path.join(__dirname, file)));
  }
  return hash.digest("hex");
}

/** In another process, so that a library that cannot load here cannot take the install down. */
function loads(addon) {
  const script = "process.dlopen({ exports: {} }, process.argv[1])";
  return spawnSync(process.execPath, ["-e", script, addon]).status === 0;
}

/** The folder that holds include/node. Unless it is told one, node-gyp downloads the headers. */
function nodeFolder() {
  const own = path.dirname(path.dirname(fs.realpathSync(process.execPath)));
  const folder = process.env.npm_config_nodedir || own;
  if (!fs.existsSync(path.join(folder, "include", "node", "common.gypi"))) {
    throw new Error(`Node's headers are not in ${path.join(folder, "include")}`);
  }
  return folder;
}

/** By rename, so that no other process can load half a file. Those that loaded the old one keep it. */
function publish(addon) {
  fs.mkdirSync(BUILD_FOLDER, { recursive: true });
  const draft = `${ADDON}.${process.pid}.tmp`;
  try {
    fs.copyFileSync(addon, draft);
    if (!loads(draft)) throw new Error("the result does not load");
    fs.renameSync(draft, ADDON);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** Builds in a temporary folder: make cannot handle spaces in a path, and two builds may run at once. */
function build() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "lemma-build-"));
  try {
    for (const input of INPUTS) {
      fs.cpSync(path.join(__dirname, input), path.join(folder, input), { recursive: true });
    }
    const nodeGyp = require.resolve("node-gyp/bin/node-gyp.js");
    const options = ["rebuild", "--jobs=3", "--loglevel=error", `--nodedir=${nodeFolder()}`];
    const stdio = optional ? "ignore" : ["ignore", "ignore", "inherit"];
    const { status } = spawnSync(process.execPath, [nodeGyp, ...options], { cwd: folder, stdio });
    if (status !== 0) throw new Error("node-gyp failed");
    publish(path.join(folder, "build", "Release", "lemma.node"));
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

try {
  const wanted = fingerprint();
  if (!fs.existsSync(STAMP) || fs.readFileSync(STAMP, "utf8") !== wanted || !loads(ADDON)) {
    if (!optional) console.error("Building Lemma's native prover.");
    fs.rmSync(STAMP, { force: true });
    try {
      build();
    } catch (error) {
      // An addon from older sources must not outlive a failed build.
      fs.rmSync(ADDON, { force: true });
      throw error;
    }
    fs.writeFileSync(STAMP, wanted);
  }
} catch (error) {
  console.error(
    `Lemma's native prover was not built (${error.message.split("\n")[0]}), so snarkjs will prove, slowly. ` +
      `With a C++20 compiler, make, Python and Node's headers installed, run: node "${__filename}"`,
  );
  process.exitCode = optional ? 0 : 1;
}
