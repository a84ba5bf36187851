// npm run test:services [-- <file>... <hardhat flag>...]: runs the tests that need Redis, Chromium or vlayer's SDK.

const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { bootstrap, ensurePackages } = require("./bootstrap");
const { ROOT, fail, runHardhat } = require("./commands");
const { buildPage } = require("./page");

const FOLDER = "service-tests";

const missing = ["redis-server", "chromium"].filter((name) => spawnSync(name, ["--version"]).error);
if (missing.length > 0)
  fail(
    `The PATH has no ${missing.join(" and no ")}. On Debian, install with: apt-get install ${missing.join(" ")}`,
  );

const isTest = (file) => file.endsWith(".test.ts");
const args = process.argv.slice(2);
const all = fs
  .readdirSync(path.join(ROOT, FOLDER))
  .filter(isTest)
  .map((file) => path.join(FOLDER, file));
// Given no files, Hardhat would run test/ in their place.
if (all.length === 0) fail(`${FOLDER}/ has no tests.`);

bootstrap();
ensurePackages(FOLDER);
buildPage();
if (!runHardhat(["test", ...(args.some(isTest) ? [] : all), ...args])) process.exit(1);
