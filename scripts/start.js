// npm start [-- <example>]: runs an example's demo from start to finish.

const fs = require("node:fs");
const path = require("node:path");
const { bootstrap } = require("./bootstrap");
const { ROOT, fail, runHardhat } = require("./commands");

const demoOf = (example) => path.join(ROOT, "examples", example, "demo.ts");
const examples = fs.readdirSync(path.join(ROOT, "examples")).filter((name) => fs.existsSync(demoOf(name)));
const [example = "mnist", ...extra] = process.argv.slice(2);

if (extra.length > 0) fail("Name one example: npm start -- <example>");
if (!examples.includes(example)) {
  fail(`There is no example called ${JSON.stringify(example)}. Choose from: ${examples.join(", ")}.`);
}

bootstrap();
if (!runHardhat(["run", demoOf(example)])) process.exit(1);
