// A user's project in a temporary folder, reached through `hre.lemma` or through real processes.

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { text } from "node:stream/consumers";
import { expect } from "chai";
import hre from "hardhat";
import { HardhatContext } from "hardhat/internal/context";
import { resolveConfig } from "hardhat/internal/core/config/config-resolution";
import { Environment } from "hardhat/internal/core/runtime-environment";
import type { HardhatRuntimeEnvironment, HardhatUserConfig } from "hardhat/types";
import { SOLC_VERSION } from "../../scripts/offline-solc";
import type { Reporter } from "../../tasks";
import { tinyModel } from "../helpers/onnx";
import { builtPlugin, REPOSITORY } from "./plugin";

export const INPUT = { x: [0.5, -0.25, 0.75, -1] };

const CONFIG_FILE = "hardhat.config.js";
const TINY: HardhatUserConfig = { lemma: { programs: { tiny: { model: "tiny.onnx", range: [-1, 1] } } } };

export interface Outcome {
  status: number | null;
  signal: string | null;
  stdout: string;
  stderr: string;
  lastLine: string;
}

export class Project {
  readonly notes: string[] = [];
  readonly reporter: Reporter = { note: (note) => this.notes.push(note), progress: () => {} };
  readonly #config: HardhatUserConfig;

  /** Has the program `tiny`, and `input.json` for it. */
  constructor(
    readonly root: string,
    config: HardhatUserConfig = {},
  ) {
    this.#config = { solidity: SOLC_VERSION, ...TINY, ...config };
    const lines = ["scripts/offline-solc", "tasks"].map(
      (name) => `require(process.env.PLUGIN + "/${name}");`,
    );
    this.write(CONFIG_FILE, [...lines, `module.exports = ${JSON.stringify(this.#config)};`].join("\n"));
    this.write("package.json", "{}");
    this.write("tiny.onnx", tinyModel());
    this.write("input.json", JSON.stringify(INPUT));
    fs.symlinkSync(path.join(REPOSITORY, "node_modules"), this.path("node_modules"), "junction");
  }

  path(...names: string[]): string {
    return path.join(this.root, ...names);
  }

  write(name: string, content: string | Uint8Array): string {
    fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), content);
    return this.path(name);
  }

  read(name: string): string {
    return fs.readFileSync(path.resolve(this.root, name), "utf8");
  }

  readJson(name: string) {
    return JSON.parse(this.read(name));
  }

  /** The entries of a program's folder of keys. */
  keys(program = "tiny"): string[] {
    return fs.existsSync(this.path("keys", program)) ? fs.readdirSync(this.path("keys", program)) : [];
  }

  /** A runtime for this project that shares the running one's tasks, and so costs no start-up. */
  runtime(changes: HardhatUserConfig = {}, network?: string): HardhatRuntimeEnvironment {
    const userConfig = { ...this.#config, ...changes };
    // This repository's compile task looks there.
    fs.mkdirSync(this.path("examples"), { recursive: true });
    const { configExtenders, environmentExtenders } = HardhatContext.getHardhatContext();
    const config = resolveConfig(this.path(CONFIG_FILE), userConfig);
    for (const extend of configExtenders) extend(config, userConfig);
    // TypeChain cleans this path from the working folder, which is the repository.
    config.typechain.outDir = this.path("typechain-types");
    const args = { ...hre.hardhatArguments, network };
    const environment = new Environment(
      config,
      args,
      hre.tasks,
      hre.scopes,
      environmentExtenders,
      userConfig,
    );
    return environment as unknown as HardhatRuntimeEnvironment;
  }

  start(args: string[], nodeArgs: string[] = []): ChildProcess {
    return this.node([...nodeArgs, require.resolve("hardhat/internal/cli/cli.js"), ...args]);
  }

  node(args: string[], variables: Record<string, string> = {}): ChildProcess {
    const inherited = Object.entries(process.env).filter(([name]) => !/^(HARDHAT|TS_NODE)_/.test(name));
    // Under CI, Hardhat prints the stack trace of any error that reaches it.
    const env = { ...Object.fromEntries(inherited), CI: "true", PLUGIN: builtPlugin(), ...variables };
    return spawn(process.execPath, args, { cwd: this.root, env });
  }

  /** Runs `hardhat lemma` with these space-separated arguments. */
  lemma(args: string, nodeArgs: string[] = []): Promise<Outcome> {
    return outcomeOf(this.start(["lemma", ...args.split(" ")], nodeArgs));
  }
}

export async function outcomeOf(child: ChildProcess): Promise<Outcome> {
  const [stdout, stderr, [status, signal]] = await Promise.all([
    text(child.stdout!),
    text(child.stderr!),
    once(child, "close"),
  ]);
  return { status, signal, stdout, stderr, lastLine: stderr.trim().split("\n").at(-1)! };
}

export function jsonOf({ status, stdout, stderr }: Outcome) {
  expect(status, stderr).to.equal(0);
  return JSON.parse(stdout);
}

export function expectFailure({ status, stderr, lastLine }: Outcome, message: string): void {
  expect(status).to.equal(1);
  expect(lastLine)
    .to.match(/^Error: /)
    .and.to.include(message);
  expect(stderr).not.to.match(/^\s+at /m);
}
