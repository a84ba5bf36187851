// Preloaded into a measured process: at exit, writes its peak resident memory in KiB to descriptor 3.
const fs = require("node:fs");
const { isMainThread } = require("node:worker_threads");

function peakKibibytes() {
  // On Linux, maxRSS starts from the parent's size at the fork.
  if (process.platform !== "linux") return process.resourceUsage().maxRSS;
  return /VmHWM:\s*(\d+)/.exec(fs.readFileSync("/proc/self/status", "utf8"))[1];
}

if (isMainThread) process.on("exit", () => fs.writeSync(3, String(peakKibibytes())));
