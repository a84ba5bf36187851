// npm run conformance -- <corpus folder>: runs conformance/*.ts against files that other tools made.

const fs = require("node:fs");
const path = require("node:path");
const { bootstrap } = require("./bootstrap");
const { ROOT, fail, runHardhat } = require("./commands");

const [folder, ...hardhatArgs] = process.argv.slice(2);
if (folder === undefined) fail("Name the corpus: npm run conformance -- <corpus folder>");

// npm runs scripts in the project's root, and keeps the caller's folder in INIT_CWD.
const corpus = path.resolve(process.env.INIT_CWD ?? ".", folder);
if (!fs.statSync(corpus, { throwIfNoEntry: false })?.isDirectory()) fail(`${corpus} is not a folder.`);

const files = fs
  .readdirSync(path.join(ROOT, "conformance"))
  .filter((file) => file.endsWith(".ts"))
  .map((file) => path.join("conformance", file));
// Given no files, Hardhat would run test/ in their place.
if (files.length === 0) fail("conformance/ has no tests.");

bootstrap();
if (!runHardhat(["test", ...files, ...hardhatArgs], { LEMMA_CORPUS: corpus })) process.exit(1);
