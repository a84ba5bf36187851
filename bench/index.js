// npm run bench [-- <suite>...] [--corpus <folder>] [--chart <file.svg>]. See docs/benchmarks.md.
//
// A suite is a module with `async run({ corpus, scratch, cache })`. `corpus` is undefined where there is none,
// `scratch` is removed afterwards, and `cache` is kept between runs and shared by the suites. It returns
// `{ markdown, targets: [{ name, met }], bars?: [{ group, label, seconds }] }`.
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { parseArgs } = require("node:util");
const { ROOT, fail } = require("../scripts/commands");
const { drawChart } = require("./chart");

const SUITES = ["provers", "models", "large", "lora", "contracts", "service", "queries", "cairo"].filter(
  (name) => fs.existsSync(path.join(__dirname, `${name}.js`)),
);
const USAGE = `Usage: npm run bench -- [${SUITES.join("] [")}] [--corpus <folder>] [--chart <file.svg>]`;

// npm runs scripts in the project's root, whichever folder it was called in.
const fromCaller = (file) => path.resolve(process.env.INIT_CWD ?? ".", file);
const CACHE = process.env.LEMMA_BENCH_CACHE
  ? fromCaller(process.env.LEMMA_BENCH_CACHE)
  : path.join(__dirname, "cache");
const resultFile = (suite) => path.join(CACHE, "results", `${suite}.json`);

function findCorpus(given) {
  const corpus = given === undefined ? path.join(ROOT, "../shared/corpus") : fromCaller(given);
  if (fs.existsSync(path.join(corpus, "models"))) return corpus;
  if (given !== undefined) throw new Error(`${corpus} has no models folder.`);
  return undefined;
}

/** Prints and stores the suite's result. Returns whether it met every target. */
async function runSuite(suite, corpus) {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "lemma-bench-"));
  try {
    const result = await require(`./${suite}`).run({ corpus, scratch, cache: CACHE });
    fs.writeFileSync(resultFile(suite), JSON.stringify(result, null, 2));
    console.log(`\n## ${suite}\n\n${result.markdown.trim()}\n`);
    for (const { name, met } of result.targets) console.log(`- ${met ? "Met" : "MISSED"}: ${name}`);
    return result.targets.every(({ met }) => met);
  } catch (error) {
    console.error(`The suite ${suite} failed. ${error.message}`);
    return false;
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

function writeChart(file) {
  const stored = SUITES.map(resultFile).filter((result) => fs.existsSync(result));
  const bars = stored.flatMap((result) => JSON.parse(fs.readFileSync(result, "utf8")).bars ?? []);
  if (bars.length === 0) throw new Error("There are no results to draw. Run a suite first.");
  fs.writeFileSync(file, drawChart(bars));
  console.error(`Wrote ${file}`);
}

async function main() {
  const options = { corpus: { type: "string" }, chart: { type: "string" } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  if (!positionals.every((suite) => SUITES.includes(suite))) throw new Error(USAGE);
  const corpus = findCorpus(values.corpus);
  // --chart alone draws what is stored.
  const suites = positionals.length > 0 || values.chart !== undefined ? positionals : SUITES;

  fs.mkdirSync(path.join(CACHE, "results"), { recursive: true });
  console.log(`${os.cpus()[0]?.model}, ${os.availableParallelism()} cores, Node ${process.versions.node}`);
  for (const suite of suites) {
    if (!(await runSuite(suite, corpus))) process.exitCode = 1;
  }
  if (values.chart !== undefined) writeChart(fromCaller(values.chart));
}

main().catch((error) => fail(error.message));
