// npm run lint [-- <check>...]: runs every static check, and names all that failed.

const fs = require("node:fs");
const path = require("node:path");
const { bootstrap } = require("./bootstrap");
const { ROOT, fail, runBin, runHardhat } = require("./commands");

const SAMPLE_VERIFIER = "cache/SampleVerifier.sol";

function nativeSources() {
  return fs
    .readdirSync(path.join(ROOT, "native"), { recursive: true })
    .filter((file) => /\.(cpp|hpp|h)$/.test(file) && !file.startsWith("build"))
    .map((file) => path.join(ROOT, "native", file));
}

async function checkNativeFormat() {
  const { format } = await import("@wasm-fmt/clang-format");
  const style = fs.readFileSync(path.join(ROOT, ".clang-format"), "utf8");
  const unformatted = nativeSources().filter((file) => {
    const source = fs.readFileSync(file, "utf8");
    return format(source, file, style) !== source;
  });
  for (const file of unformatted) console.error(`Not formatted. Run: npx clang-format -i ${file}`);
  return unformatted.length === 0;
}

function checkSolidity() {
  const files = ["contracts/*.sol", "examples/*/contracts/**/*.sol", SAMPLE_VERIFIER];
  return (
    runHardhat(["run", "--no-compile", "scripts/sample-verifier.ts"], { SAMPLE_VERIFIER }) &&
    runBin("solhint", "solhint", ["--disc", "--noPoster", "--max-warnings", "0", ...files])
  );
}

const CHECKS = {
  // First, since the type checks need the types that TypeChain makes.
  solc: () => runHardhat(["compile", "--quiet"]),
  tsc: () => runBin("typescript", "tsc", []),
  eslint: () => runBin("eslint", "eslint", ["--max-warnings", "0", "."]),
  prettier: () => runBin("prettier", "prettier", ["--check", "--log-level", "warn", "."]),
  solhint: checkSolidity,
  "clang-format": checkNativeFormat,
  imports: () => runBin("dependency-cruiser", "depcruise", ["src", "tasks"]),
};

async function main(chosen) {
  const names = Object.keys(CHECKS);
  if (!chosen.every((name) => names.includes(name))) fail(`The checks are: ${names.join(", ")}.`);
  bootstrap();
  const failed = [];
  for (const name of chosen.length > 0 ? chosen : names) {
    console.log(`lint: ${name}`);
    if (!(await CHECKS[name]())) failed.push(name);
  }
  if (failed.length > 0) fail(`These checks failed: ${failed.join(", ")}.`);
}

void main(process.argv.slice(2));
