// Runs whole processes on a copy of the package, so that the real addon is never touched.
import { spawnSync, type SpawnSyncReturns } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect } from "chai";
import ts from "typescript";
import { verify } from "../../src/groth16";
import type { ProofWithSignals, VerifyingKey } from "../../src/groth16/types";
import { exampleFiles } from "./helpers/files";

const ROOT = path.resolve(__dirname, "../..");
const PROVE_TWICE = `
  const { prove } = require("hardhat-lemma/groth16");
  const once = () => prove("circuit.zkey", "witness.wtns");
  once().then(once).then((result) => console.log(JSON.stringify(result)));
`;

function transpile(folder: string, target: string): void {
  const compilerOptions = {
    module: ts.ModuleKind.CommonJS,
    target: ts.ScriptTarget.ES2023,
    esModuleInterop: true,
  };
  fs.mkdirSync(target, { recursive: true });
  for (const name of fs.readdirSync(path.join(ROOT, folder)).filter((file) => file.endsWith(".ts"))) {
    const { outputText } = ts.transpileModule(fs.readFileSync(path.join(ROOT, folder, name), "utf8"), {
      compilerOptions,
    });
    fs.writeFileSync(path.join(target, name.replace(/ts$/, "js")), outputText);
  }
}

describe("the installed prover", () => {
  let folder: string;
  let key: VerifyingKey;
  const inCopy = (name: string): string => path.join(folder, name);
  // The time limit stops a process that would never exit.
  const node = (args: string[], env = {}): SpawnSyncReturns<string> =>
    spawnSync(process.execPath, args, {
      cwd: folder,
      env: { ...process.env, LEMMA_PROVER: "", ...env },
      encoding: "utf8",
      timeout: 100_000,
    });
  const copyBuild = (): void =>
    fs.cpSync(path.join(ROOT, "native/build"), inCopy("native/build"), { recursive: true });

  /** What the process wrote to standard error. */
  async function proveAndExit(): Promise<string> {
    const { status, stdout, stderr } = node(["-e", PROVE_TWICE]);
    expect(status, stderr).to.equal(0);
    const { proof, publicSignals } = JSON.parse(stdout) as ProofWithSignals;
    expect(await verify(key, publicSignals, proof)).to.equal(true);
    return stderr;
  }

  before(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), "lemma package "));
    for (const name of ["package.json", "native/install.js", "native/binding.gyp", "native/src"]) {
      fs.cpSync(path.join(ROOT, name), inCopy(name), { recursive: true });
    }
    fs.symlinkSync(path.join(ROOT, "node_modules"), inCopy("node_modules"), "junction");
    for (const name of ["support", "circuit", "groth16", "groth16/formats", "groth16/fallback"]) {
      transpile(`src/${name}`, inCopy(`dist/src/${name}`));
    }
    const files = await exampleFiles("bn254", 8);
    fs.writeFileSync(inCopy("circuit.zkey"), files.zkey);
    fs.writeFileSync(inCopy("witness.wtns"), files.wtns);
    key = files.key;
  });
  beforeEach(() => fs.rmSync(inCopy("native/build"), { recursive: true, force: true }));
  after(() => fs.rmSync(folder, { recursive: true }));

  it("proves in silence and exits, with the addon", async () => {
    copyBuild();
    expect(await proveAndExit()).to.equal("");
  });

  it("proves with snarkjs, says so in one line and exits, where the addon does not load", async () => {
    fs.mkdirSync(inCopy("native/build"));
    fs.writeFileSync(inCopy("native/build/lemma.node"), "for another machine");
    expect(await proveAndExit()).to.match(/^The native prover is not built, so snarkjs proves.*\n$/);
  });

  it("fails instead of falling back when a native path is forced", () => {
    const { status, stderr } = node(["-e", PROVE_TWICE], { LEMMA_PROVER: "portable" });
    expect(status).to.equal(1);
    expect(stderr).to.contain("LEMMA_PROVER is portable, but the native prover is not built");
  });

  it("installs without a compiler, says so in one line and keeps no stale addon", () => {
    copyBuild();
    const { status, stderr } = node(["native/install.js", "--optional"], { CXX: "false" });
    expect(status).to.equal(0);
    expect(stderr).to.match(/^Lemma's native prover was not built.*snarkjs will prove.*\n$/);
    expect(fs.existsSync(inCopy("native/build/lemma.node"))).to.equal(false);
  });

  it("names missing headers instead of downloading them, and fails if the build was asked for", () => {
    const { status, stderr } = node(["native/install.js"], { npm_config_nodedir: folder });
    expect(status).to.equal(1);
    expect(stderr).to.contain("Node's headers are not in");
  });
});
