// Loaded into every process of a fleet. In an executor's, it makes trouble for the jobs whose context asks for it.

const fs = require("node:fs");
const path = require("node:path");
const { isMainThread } = require("node:worker_threads");

const CONTEXTS = { hold: 1001, exit: 1002, segfault: 1003, hoard: 1004 };
const folder = process.env.FLEET_FOLDER;

/** It never yields, as a long witness would not. */
function holdWhile(name) {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  while (fs.existsSync(path.join(folder, name))) {
    fs.writeFileSync(path.join(folder, `held-${process.pid}`), "");
    Atomics.wait(cell, 0, 0, 20);
  }
}

if (folder !== undefined && process.send && isMainThread) {
  fs.appendFileSync(path.join(folder, "executors"), `${process.pid}\n`);
  process.on("message", ({ work }) => {
    const context = Number(work?.context);
    if (work?.type === "part" || context === CONTEXTS.hold) holdWhile("hold");
    if (context === CONTEXTS.exit) process.exit(7);
    if (context === CONTEXTS.segfault) process.kill(process.pid, "SIGSEGV");
    if (context === CONTEXTS.hoard) for (const kept = []; ;) kept.push(Array(1e6).fill(0.5));
  });
}

module.exports = { CONTEXTS };
