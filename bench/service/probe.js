// Loaded into the server and its worker's process. On SIGUSR2 it writes how many bytes a full collection leaves.
const fs = require("node:fs");
const path = require("node:path");
const { isMainThread } = require("node:worker_threads");

function probe() {
  globalThis.gc();
  // Buffers are freed after the collection that finds them.
  setTimeout(() => {
    globalThis.gc();
    const { heapUsed, external } = process.memoryUsage();
    fs.writeFileSync(
      path.join(process.env.LEMMA_BENCH_PROBES, String(process.pid)),
      String(heapUsed + external),
    );
  }, 200);
}

if (isMainThread) process.on("SIGUSR2", probe);
