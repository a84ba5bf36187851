// npm test: runs test/ in two processes, side by side. With arguments, it is `hardhat test`.
// Mocha's own parallel mode would not do: the files of one folder share servers and chains.

const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const { bootstrap } = require("./bootstrap");
const { ROOT, fail, runHardhat } = require("./commands");

/** They take about as long as the other folders together. */
const SECOND_HALF = ["formats", "service", "tasks"];

function halves() {
  const files = fs
    .readdirSync(path.join(ROOT, "test"), { recursive: true })
    .filter((file) => file.endsWith(".test.ts"))
    .sort();
  const isSecond = (file) => SECOND_HALF.includes(file.split(path.sep)[0]);
  return [files.filter((file) => !isSecond(file)), files.filter(isSecond)];
}

/** With `isShown`, its output is passed on as it comes. */
async function run(files, isShown) {
  const hardhat = require.resolve("hardhat/internal/cli/bootstrap.js");
  const args = [hardhat, "test", "--no-compile", ...files.map((file) => path.join("test", file))];
  const child = spawn(process.execPath, args, { cwd: ROOT, stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding("utf8").on("data", (text) => {
      output += text;
      if (isShown) process.stdout.write(text);
    });
  const [status] = await once(child, "close");
  return { status, output };
}

async function main(args) {
  bootstrap();
  if (args.length > 0) process.exit(runHardhat(["test", ...args]) ? 0 : 1);
  if (!runHardhat(["compile"])) fail("The contracts do not compile.");
  const results = await Promise.all(halves().map((files, i) => run(files, i === 0)));
  process.stdout.write(results[1].output);

  const countIn = ({ output }, word) => Number(new RegExp(`^ {2}(\\d+) ${word}`, "m").exec(output)?.[1] ?? 0);
  const passing = results.reduce((sum, result) => sum + countIn(result, "passing"), 0);
  // A half that crashes, or runs no test, counts as one failure.
  const isBad = (result) => result.status !== 0 || countIn(result, "passing") === 0;
  const failing = results.reduce((sum, result) => sum + (countIn(result, "failing") || +isBad(result)), 0);
  console.log(`In all, after ${Math.round(process.uptime())} s:\n  ${passing} passing`);
  if (failing > 0) console.log(`  ${failing} failing`);
  process.exitCode = failing > 0 ? 1 : 0;
}

void main(process.argv.slice(2));
