// Every key in the corpus gets a verifier, or is refused by name.
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { claimOf } from "../src/receipt/check";
import { KeyStore } from "../src/receipt/key-store";
import type { Receipt } from "../src/receipt/receipt";
import { resolveConfig } from "../tasks/config";
import { receiptOfProof } from "../tasks/foreign";
import { scratchFolders } from "../test/receipt/harness";
import { Project } from "../test/tasks/project";

const file = (name: string): string => path.join(process.env.LEMMA_CORPUS ?? "", "groth16", name);

const native = (tool: string, curve: string) => ({
  key: file(`foreign/${tool}_vk_${curve}.json`),
  proof: file(`foreign/${tool}_proof_${curve}.json`),
  public: file(`foreign/${tool}_public_${curve}.json`),
});
const converted = (tool: string) => ({
  key: file(`foreign/as-snarkjs/${tool}_vk.json`),
  proof: file(`foreign/as-snarkjs/${tool}_proof.json`),
  public: file(`foreign/as-snarkjs/${tool}_publicSignals.json`),
});

describe("verifiers for other tools' keys", function () {
  this.timeout(180_000);
  const scratch = scratchFolders();

  function fresh() {
    const project = new Project(scratch());
    const hre = project.runtime();
    return {
      project,
      hre,
      reporter: project.reporter,
      config: resolveConfig(hre.userConfig.lemma, hre.config),
    };
  }

  /** Calls the contract itself, so that no check off chain can answer for it. */
  async function expectOnChain({ hre, config, reporter }: ReturnType<typeof fresh>, receipt: Receipt) {
    const { transactions } = await hre.lemma.submit({ receipts: [receipt], reporter });
    const key = await new KeyStore(config.keys).open(receipt.program, receipt.id);
    const { proof, outputs, context } = claimOf(key, receipt);
    const verifier = await hre.ethers.getContractAt(
      ["function verify(bytes proof, int256[] outputs, bytes32 context) view"],
      transactions[0].verifier,
    );
    const accepts = (values: readonly bigint[], bound: string) =>
      verifier.verify
        .staticCall(
          proof,
          values.map((value) => BigInt.asIntN(256, value)),
          bound,
        )
        .then(
          () => true,
          (error: Error) => {
            expect(error.message).to.include("reverted");
            return false;
          },
        );
    expect(await accepts(outputs, context)).to.equal(true);
    expect(await accepts(outputs, context.replace(/0$/, "1"))).to.equal(false);
    for (const [index, value] of outputs.entries()) {
      expect(await accepts(outputs.with(index, value + 1n), context)).to.equal(false);
      expect(await accepts(outputs.with(index, value + key.signature.outputs[0].max + 1n), context)).to.equal(
        false,
      );
    }
  }

  const sound = {
    gnark: native("gnark", "bn254"),
    "snarkjs on BLS12-381": native("snarkjs", "bls12381"),
    "gnark, converted": converted("gnark"),
    "RISC Zero": converted("risc0"),
    SP1: converted("sp1"),
  };
  for (const [tool, files] of Object.entries(sound)) {
    it(`accepts the proof from ${tool} on chain, and rejects each changed signal`, async () => {
      const project = fresh();
      expect(await project.hre.lemma.verify(files)).to.include({ valid: true });
      await expectOnChain(project, await receiptOfProof(project, files));
    });
  }

  it("does the same for a proof that it makes from rapidsnark's key and witness", async () => {
    const project = fresh();
    const {
      hre: { lemma },
      reporter,
    } = project;
    const program = file("rapidsnark/circuit_final.zkey");
    const { receipt, id } = await lemma.prove({ program, input: file("rapidsnark/witness.wtns"), reporter });
    expect(await lemma.setup({ program: file("rapidsnark/verification_key.json"), reporter })).to.include({
      id,
    });
    await expectOnChain(project, receipt);
  });

  for (const name of [
    "circom-compat/test.zkey",
    "circom-compat/verification_key.json",
    "foreign/snarkjs_vk_bn254.json",
  ]) {
    it(`refuses ${name}`, async () => {
      const { project, hre, reporter } = fresh();
      const error = await hre.lemma
        .verifier({ program: file(name), reporter })
        .catch((thrown: Error) => thrown.message);
      expect(error).to.include(name).and.to.include("gamma equal to delta");
      expect(["keys", "contracts"].filter((folder) => fs.existsSync(project.path(folder)))).to.deep.equal([]);
    });
  }
});
