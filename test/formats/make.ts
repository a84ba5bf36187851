// FOLDER=<name> npx hardhat run test/formats/make.ts: freezes a sample of each format that this version stores.

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import hre from "hardhat";
import { HeaderIndex } from "../../src/chain/data/header-index";
import { StateStore } from "../../src/programs/cairo/state/store";
import { createClient } from "../../src/sdk";
import { silentReporter as reporter } from "../../src/support/reporter";
import { serve } from "../../tasks/standalone";
import { COMPILED } from "../programs/cairo/cairo2/harness";
import { REPOSITORY } from "../tasks/plugin";
import { INPUT, Project } from "../tasks/project";
import { BLOCKS, CONTEXT, headerAt, nodeWith, serviceConfig, CALM, STORED } from "./samples";

async function main(out: string) {
  if (fs.existsSync(out)) throw new Error(`${out} is frozen. Set FOLDER to a new name.`);
  const parent = fs.mkdtempSync(path.join(os.tmpdir(), "lemma-formats-"));
  fs.mkdirSync(path.join(parent, "node_modules"));
  fs.symlinkSync(REPOSITORY, path.join(parent, "node_modules/hardhat-lemma"), "junction");
  const devnet = await hre.lemma.devnet({ port: 0 });
  const networks = { devnet1: devnet.networks.devnet1 };
  const model = { model: "tiny.onnx", range: [-1, 1] } as const;
  const programs = {
    tiny: model,
    hidden: { ...model, visibility: { inputs: "committed" } },
    calm: CALM,
  } as const;
  const project = new Project(path.join(parent, "project"), { networks, lemma: { programs } });
  project.write("calm.json", JSON.stringify(COMPILED["calm-2.12.0-dev.0.executable.json"]));
  process.chdir(project.root);
  const keep = (name: string, filter?: (file: string) => boolean) =>
    fs.cpSync(project.path(name), path.join(out, name), { recursive: true, filter });

  const { lemma } = project.runtime({}, "devnet1");
  for (const program of ["tiny", "calm"]) await lemma.deploy({ program, reporter });
  for (const program of Object.keys(programs)) {
    const input = program === "calm" ? [] : INPUT;
    await lemma.prove({ program, input, context: CONTEXT, out: `receipts/${program}.json`, reporter });
  }
  // Under its own name, git would ignore it.
  fs.renameSync("receipts/hidden.opening.json", "receipts/opening.json");
  for (const name of ["keys/tiny", "receipts", "calm.json"]) keep(name);
  keep("keys/hidden", (file) => !path.basename(file).startsWith("circuit."));
  keep("deployments", (file) => !/Seal|Gateway|\.pending/.test(file));

  const server = await serve(project.write("service.json", serviceConfig(networks)), { log: () => {} });
  const client = createClient({ url: server.url });
  const order = { program: "tiny", input: INPUT, context: BigInt(CONTEXT) };
  const done = await client.prove(order);
  await client.waitForProvingResult(done);
  const unfinished = await client.prove(order);
  // The server is in this process, so it cannot end the job before this copy does.
  keep("service", (file) => fs.statSync(file).isDirectory() || /0x\w{64}\.(json|work)$/.test(file));
  await server.stop();

  const state = new StateStore(path.join(out, "state"));
  const { root: before } = await state.create(
    1n,
    new Map([
      [5n, 50n],
      [6n, 60n],
    ]),
  );
  const after = await state.write({ label: 1n, root: before, key: 5n }, 51n);
  const index = new HeaderIndex(path.join(out, "headers"));
  const ancestry = await index.prove(nodeWith(headerAt), headerAt(BLOCKS.head), [BLOCKS.first], reporter);

  const facts = {
    madeAt: Date.now(),
    jobs: { done: done.hash, unfinished: unfinished.hash },
    roots: [before, after].map(String),
    headersRoot: ancestry.root,
  };
  fs.writeFileSync(path.join(out, "facts.json"), `${JSON.stringify(facts, null, 2)}\n`);
  await devnet.stop();
  fs.rmSync(parent, { recursive: true });
}

void main(path.join(STORED, process.env.FOLDER ?? ""));
