// What users stored with a release must open whole in every later one. If this fails, write a migration: the samples
// never change.

import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { concat, ZeroHash } from "ethers";
import { HeaderIndex } from "../../src/chain/data/header-index";
import { StateStore } from "../../src/programs/cairo/state/store";
import { createClient } from "../../src/sdk";
import { withDevnet } from "../tasks/chains";
import { builtPlugin } from "../tasks/plugin";
import { INPUT } from "../tasks/project";
import { BLOCKS, CONTEXT, headerAt, nodeWith, serviceConfig, CALM, STORED } from "./samples";

const DEPLOYER = "0x4e59b44847b379578588920cA78FbF26c0B4956C";

for (const name of fs.readdirSync(STORED))
  describe(`the stored files of ${name}`, () => {
    const openProject = withDevnet();
    const facts = JSON.parse(fs.readFileSync(path.join(STORED, name, "facts.json"), "utf8"));
    const { now } = Date;
    afterEach(() => void (Date.now = now));

    /** With no model, so that a key's folder must be enough. */
    function open() {
      const world = openProject(() => ({ lemma: { programs: { calm: CALM } } }));
      const { project } = world;
      fs.rmSync(project.path("tiny.onnx"));
      fs.cpSync(path.join(STORED, name), project.root, { recursive: true });
      const runtime = project.runtime({}, "devnet1");
      const { url, chainId } = runtime.network.config as { url: string; chainId: number };
      return { ...world, lemma: runtime.lemma, networks: { devnet1: { url, chainId } } };
    }

    it("verify: a proof, an opening, and operators' signatures of a Cairo run", async () => {
      const { lemma, project, reporter } = open();
      const verify = (program: string, opening?: string) =>
        lemma.verify({ receipt: `receipts/${program}.json`, opening, reporter });
      for (const program of ["tiny", "hidden", "calm"]) {
        const { id, outputs, context } = project.readJson(`receipts/${program}.json`);
        expect(await verify(program), program).to.deep.include({ valid: true, id, outputs, context });
      }
      expect((await verify("hidden", "receipts/opening.json")).opened).to.deep.include({ inputs: INPUT });
    });

    it("prove again, for the verifier that their record names", async () => {
      const { lemma, project, reporter, chains } = open();
      const record = project.readJson("deployments/devnet1/TinyVerifier.json");
      await lemma.deploy({ program: "calm", reporter });
      const signer = await chains[0].getSigner();
      await signer.sendTransaction({ to: DEPLOYER, data: concat([ZeroHash, record.bytecode]) });

      const program = project.path("keys/tiny", project.keys()[0]);
      const { receipt } = await lemma.prove({ program, input: INPUT, context: CONTEXT, reporter });
      expect(receipt.outputs).to.deep.equal(project.readJson("receipts/tiny.json").outputs);
      const { txHash } = await lemma.submit({ receipts: [receipt, "receipts/tiny.json"], reporter });
      expect(await chains[0].getTransactionReceipt(txHash)).to.include({ to: record.address, status: 1 });
    });

    it("give a service its ended job, and the one that it had yet to end", async () => {
      const { project, networks } = open();
      // An ended job is kept for a week.
      const elapsed = now() - facts.madeAt;
      Date.now = () => now() - elapsed;
      const { serve }: typeof import("../../tasks/standalone") = await import(
        `${builtPlugin()}/tasks/standalone`
      );
      const server = await serve(project.write("service.json", serviceConfig(networks)), { log: () => {} });
      try {
        const { outputs, context } = project.readJson("receipts/tiny.json");
        for (const hash of [facts.jobs.done, facts.jobs.unfinished]) {
          const { receipt } = await createClient({ url: server.url }).waitForProvingResult({ hash });
          expect(receipt).to.deep.include({ outputs, context });
        }
      } finally {
        await server.stop();
      }
    });

    it("hold each root of their state, and take more writes", async () => {
      const state = new StateStore(open().project.path("state"));
      const [before, after] = (facts.roots as string[]).map(BigInt);
      const valuesAt = (root: bigint) =>
        Promise.all([5n, 6n, 7n].map((key) => state.read({ label: 1n, root, key })));
      expect(await valuesAt(before)).to.deep.equal([50n, 60n, 0n]);
      expect(await valuesAt(after)).to.deep.equal([51n, 60n, 0n]);
      expect(await valuesAt(await state.write({ label: 1n, root: after, key: 7n }, 70n))).to.deep.equal([
        51n,
        60n,
        70n,
      ]);
    });

    it("link their headers with no request to a node", async () => {
      const { project, reporter } = open();
      const node = nodeWith((number) => expect.fail(`It asked for block ${number}.`));
      const index = new HeaderIndex(project.path("headers"));
      const { root } = await index.prove(node, headerAt(BLOCKS.head), [BLOCKS.first], reporter);
      expect(root).to.equal(facts.headersRoot);
    });
  });
