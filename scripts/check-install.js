// node scripts/check-install.js [<source>:<template>...]: installs Lemma into an empty folder as a user would,
// from a `tarball` or a `git` URL, and takes a template from `init` to a submitted proof.

const assert = require("node:assert/strict");
const { spawn, spawnSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const { bootstrap } = require("./bootstrap");
const { ROOT, fail } = require("./commands");

const DEFAULT_CASES = ["tarball:mnist", "git:membership"];
const MAX_TARBALL_BYTES = 1_000_000;
const STEP_TIMEOUT_MS = 15 * 60_000;
const HARDHAT = "node_modules/hardhat/internal/cli/bootstrap.js";
const ENV = {
  ...process.env,
  // Keeps Hardhat from asking about telemetry, or looking for a newer version.
  CI: "true",
  // A git install also installs the devDependencies, and this one's script would download CUDA libraries.
  ONNXRUNTIME_NODE_INSTALL: "skip",
  LEMMA_PROVER: "",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_prefer_offline: "true",
  npm_config_update_notifier: "false",
};

function run(cwd, [command, ...args], env = {}) {
  const line = [command, ...args].join(" ");
  console.log(`  ${line}`);
  const options = { cwd, env: { ...ENV, ...env }, encoding: "utf8", timeout: STEP_TIMEOUT_MS };
  const { status, error, stdout, stderr } = spawnSync(command, args, options);
  if (status !== 0) throw new Error(`${line} failed: ${error?.message ?? ""}\n${stdout}\n${stderr}`);
  return { stdout, stderr };
}

/** The working tree as a new repository, so that neither a stale dist/ nor a shallow clone matters. */
function snapshot(folder) {
  const { stdout } = run(ROOT, ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]);
  for (const file of stdout.split("\0").filter((name) => name && fs.existsSync(path.join(ROOT, name)))) {
    fs.cpSync(path.join(ROOT, file), path.join(folder, file));
  }
  const git = ["git", "-c", "user.name=check", "-c", "user.email=check@example.invalid"];
  run(folder, ["git", "init", "--quiet"]);
  run(folder, ["git", "add", "."]);
  run(folder, [...git, "commit", "--quiet", "--no-gpg-sign", "--message", "Snapshot"]);
  return folder;
}

function pack(repository) {
  fs.symlinkSync(path.join(ROOT, "node_modules"), path.join(repository, "node_modules"), "junction");
  run(repository, ["npm", "pack"]);
  const name = fs.readdirSync(repository).find((file) => file.endsWith(".tgz"));
  const { size } = fs.statSync(path.join(repository, name));
  console.log(`  The tarball has ${size} bytes.`);
  assert(size <= MAX_TARBALL_BYTES, `The tarball is over ${MAX_TARBALL_BYTES} bytes.`);
  return path.join(repository, name);
}

/** Runs `work` with the URL of a chain that outlives each command, as a testnet would. */
async function withNode(cwd, work) {
  const args = [HARDHAT, "node", "--hostname", "127.0.0.1", "--port", "0"];
  // Its log goes to a file: a pipe would fill while this process waits for a command.
  const log = path.join(cwd, "node.log");
  const output = fs.openSync(log, "w");
  const node = spawn(process.execPath, args, { cwd, env: ENV, stdio: ["ignore", output, output] });
  try {
    const deadline = Date.now() + STEP_TIMEOUT_MS;
    while (node.exitCode === null && Date.now() < deadline) {
      const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(fs.readFileSync(log, "utf8")) ?? [];
      if (url) return work(url);
      await new Promise((resolve) => setTimeout(resolve, 200));
    }
    throw new Error(`hardhat node did not start:\n${fs.readFileSync(log, "utf8")}`);
  } finally {
    node.kill();
    fs.closeSync(output);
  }
}

async function check(folder, specifier, template) {
  const sh = (line, env) => run(folder, line.split(" "), env);
  const json = (line, env) => JSON.parse(sh(`${line} --json`, env).stdout);
  fs.mkdirSync(folder);
  sh("npm init --yes");
  run(folder, ["npm", "install", "--save-dev", specifier]);
  const { install, next } = json(`npx --no hardhat-lemma init --template ${template}`);
  sh(install);

  const prove = next.find((line) => line.includes(" prove "));
  // A Prover's template has no such line: its demo and its test deploy, prove and submit.
  if (prove !== undefined) await checkProof(folder, template, prove);
  for (const line of next.filter((each) => each !== prove)) sh(line);
  // TypeChain types a Prover.
  if (prove !== undefined)
    assert(fs.readFileSync(path.join(folder, "lemma-types.d.ts"), "utf8").includes(`"${template}"`));
  sh("npx --no tsc");
}

async function checkProof(folder, template, prove) {
  const sh = (line, env) => run(folder, line.split(" "), env);
  const json = (line, env) => JSON.parse(sh(`${line} --json`, env).stdout);
  // Lemma says so whenever it falls back, and fails if a native prover is named and is not there.
  assert.doesNotMatch(sh(prove).stderr, /snarkjs/, "The native prover was not built.");
  sh(`${prove} --out portable.json`, { LEMMA_PROVER: "portable" });
  assert.equal(json("npx hardhat lemma verify portable.json").valid, true);

  await withNode(folder, (url) => {
    const config = `import config from "./hardhat.config";
export default { ...config, networks: { check: { url: "${url}" } } };\n`;
    fs.writeFileSync(path.join(folder, "check.config.ts"), config);
    const flags = "--config check.config.ts --network check";
    assert.match(json(`npx hardhat lemma deploy ${template} ${flags}`).addresses.check, /^0x[\da-f]{40}$/i);
    assert.match(json(`npx hardhat lemma submit receipt.json ${flags}`).txHash, /^0x[\da-f]{64}$/);
  });
}

async function main(cases) {
  if (!cases.every((each) => /^(tarball|git):[\w-]+$/.test(each))) {
    fail(`Name each case as source:template, as in ${DEFAULT_CASES.join(" ")}`);
  }
  bootstrap();
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "lemma-install-"));
  try {
    const repository = snapshot(path.join(scratch, "repository"));
    const specifiers = { git: `git+${pathToFileURL(repository)}` };
    for (const [i, each] of cases.entries()) {
      console.log(each);
      const [source, template] = each.split(":");
      await check(path.join(scratch, `project-${i}`), (specifiers[source] ??= pack(repository)), template);
    }
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
  // As mocha would put it, for .ci/run to count.
  console.log(`\n  ${cases.length} passing`);
}

main(process.argv.length > 2 ? process.argv.slice(2) : DEFAULT_CASES).catch((error) => fail(error.message));
