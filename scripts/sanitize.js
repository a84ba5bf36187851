// node scripts/sanitize.js: runs the addon's tests under AddressSanitizer and UBSan. Needs Linux and GCC.
//
// It works on a copy of the project, so the addon that everything else loads stays as it is.

const { execFile, execFileSync, spawnSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { promisify } = require("node:util");
const { ROOT, fail } = require("./commands");

const COMPILER = process.env.CXX ?? "g++";
const SANITIZE = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
const COMPILE = [
  ...["-std=gnu++20", "-O1", "-g1", "-fPIC", "-DNAPI_VERSION=8", "-D_GLIBCXX_ASSERTIONS", ...SANITIZE],
  // Checks as calls, since inline ones make the unrolled arithmetic take minutes to compile.
  "--param=asan-instrumentation-with-call-threshold=0",
];
const TESTS = ["adder", "field", "formats", "kernels", "verifier-kernels"];
const HARDHAT_CONFIG = `import "@nomicfoundation/hardhat-toolbox";
export default { mocha: { timeout: 120_000 } };
`;

async function build(native) {
  const { sources } = JSON.parse(fs.readFileSync(path.join(native, "binding.gyp"), "utf8")).targets[0];
  const nodeFolder =
    process.env.npm_config_nodedir || path.dirname(path.dirname(fs.realpathSync(process.execPath)));
  const includes = ["-Isrc", `-I${path.join(nodeFolder, "include", "node")}`];
  const compile = (...args) => promisify(execFile)(COMPILER, args, { cwd: native });
  await Promise.all(
    sources.map((source) => compile(...COMPILE, ...includes, "-c", source, "-o", `${source}.o`)),
  );
  fs.mkdirSync(path.join(native, "build"));
  await compile("-shared", ...SANITIZE, ...sources.map((source) => `${source}.o`), "-o", "build/lemma.node");
}

function runTests(folder) {
  const env = {
    ...process.env,
    LEMMA_PROVER: "",
    // Node is not built with the sanitizer, whose allocator must be there before the first allocation.
    LD_PRELOAD: execFileSync(COMPILER, ["-print-file-name=libasan.so"], { encoding: "utf8" }).trim(),
    // Node does not free everything at exit, and WebAssembly needs its own handler for faults.
    ASAN_OPTIONS: "detect_leaks=0:handle_segv=0",
    UBSAN_OPTIONS: "print_stacktrace=1",
  };
  const hardhat = require.resolve("hardhat/internal/cli/bootstrap.js");
  const files = TESTS.map((name) => `test/groth16/${name}.test.ts`);
  const options = { cwd: folder, env, stdio: "inherit" };
  return spawnSync(process.execPath, [hardhat, "test", "--no-compile", ...files], options).status === 0;
}

async function main() {
  if (process.platform !== "linux") fail("The sanitizer run needs Linux and GCC.");
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "lemma-sanitize-"));
  try {
    for (const name of ["package.json", "tsconfig.json", "native/binding.gyp", "native/src", "src", "test"]) {
      fs.cpSync(path.join(ROOT, name), path.join(folder, name), { recursive: true });
    }
    fs.symlinkSync(path.join(ROOT, "node_modules"), path.join(folder, "node_modules"));
    fs.writeFileSync(path.join(folder, "hardhat.config.ts"), HARDHAT_CONFIG);
    console.error("Building the addon with sanitizers.");
    await build(path.join(folder, "native"));
    if (!runTests(folder)) process.exitCode = 1;
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

main().catch((error) => fail(error.message));
