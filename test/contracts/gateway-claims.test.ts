import { expect } from "chai";
import { ethers } from "hardhat";
import { CURVES } from "../../src/groth16/curves";
import { RogueVerifier__factory } from "../../typechain-types";
import { malformedProofs, rerandomised, shifted, wrongProofs } from "../groth16/solidity/forgery";
import { CURVE_NAMES, deployVerifier, echoProgram, tensor } from "../groth16/solidity/harness";
import type { Run } from "../groth16/solidity/simulator";
import { CLAIM, deployProgram, gatewayFixture, idOf, word } from "./fixture";

const CHANGES: Partial<Run>[] = [
  { inputs: [1n, 3n] },
  { outputs: [3n, 4n] },
  { commitments: [word(6)] },
  { context: word(7) },
];

for (const curve of CURVE_NAMES) {
  describe(`ProofGateway's claims on ${curve}`, () => {
    async function setUp() {
      const { gateway, programs, ...rest } = await gatewayFixture();
      const { id, run, verifier } = programs[curve];
      const runs = [CLAIM, ...CHANGES].map((changes) => run({ ...CLAIM, ...changes }));
      const proven = () => Promise.all(runs.map((each) => gateway.isProven(idOf(id, each))));

      /** Alone, and at the end of a batch. */
      async function expectRefused(forged: Run, error: string) {
        await expect(gateway.verifyAndSave(id, forged)).to.be.revertedWithCustomError(verifier, error);
        await expect(gateway.verifyAndSaveBatch(id, [runs[0], forged])).to.be.revertedWithCustomError(
          verifier,
          error,
        );
      }
      return { ...rest, gateway, id, verifier, runs, proven, expectRefused };
    }

    it("saves a claim with an event, and no claim that differs from it", async () => {
      const { gateway, id, runs, proven } = await setUp();
      expect(await proven()).not.to.include(true);
      expect(await gateway.verifyAndSave.staticCall(id, runs[0])).to.equal(idOf(id, CLAIM));
      await expect(gateway.verifyAndSave(id, runs[0]))
        .to.emit(gateway, "ClaimSaved")
        .withArgs(idOf(id, CLAIM), id, CLAIM.context, CLAIM.inputs, CLAIM.outputs, CLAIM.commitments);
      expect(await proven()).to.deep.equal([true, false, false, false, false]);
    });

    it("saves the proof of a real circuit", async () => {
      const { gateway, asOwner } = await setUp();
      const echo = await echoProgram([tensor(2, -9n, 9n)], { curve });
      await asOwner.register(await deployVerifier(echo));
      const claim = { ...CLAIM, inputs: [], commitments: [] };
      const proof = await echo.prove(claim.outputs, claim.context);
      await gateway.verifyAndSave(echo.options.programId, { ...claim, proof });
      expect(await gateway.isProven(idOf(echo.options.programId, claim))).to.equal(true);
    });

    it("saves a batch, with one event for each claim that is new", async () => {
      const { gateway, id, runs, proven } = await setUp();
      await gateway.verifyAndSave(id, runs[1]);
      const batch = [runs[0], runs[1], runs[2], runs[0]];
      const ids = batch.map((run) => idOf(id, run));
      expect(await gateway.verifyAndSaveBatch.staticCall(id, batch)).to.deep.equal(ids);
      const { blockNumber } = (await (await gateway.verifyAndSaveBatch(id, batch)).wait())!;
      const events = await gateway.queryFilter(gateway.filters.ClaimSaved(), blockNumber);
      expect(events.map(({ args }) => args.claimId)).to.deep.equal([ids[0], ids[2]]);
      expect(await proven()).to.deep.equal([true, true, true, false, false]);
    });

    it("makes no new claim of a copied or re-randomised proof, and does not fail its sender", async () => {
      const { gateway, id, runs, bob } = await setUp();
      await gateway.connect(bob).verifyAndSave(id, runs[0]);
      const twin = { ...runs[0], proof: rerandomised(runs[0].proof, 7n, curve) };
      expect(twin.proof).not.to.equal(runs[0].proof);
      expect(await gateway.verifyAndSave.staticCall(id, twin)).to.equal(idOf(id, CLAIM));
      for (const run of [runs[0], twin]) {
        await expect(gateway.verifyAndSave(id, run)).not.to.emit(gateway, "ClaimSaved");
        await expect(gateway.verifyAndSaveBatch(id, [run])).not.to.emit(gateway, "ClaimSaved");
      }
    });

    it("saves nothing for a proof of another claim, not even the batch's honest run", async () => {
      const { runs, proven, expectRefused } = await setUp();
      for (const changes of CHANGES) await expectRefused({ ...runs[0], ...changes }, "LemmaInvalidProof");
      expect(await proven()).not.to.include(true);
    });

    it("refuses a bad proof, even of a claim that is saved", async () => {
      const { gateway, id, runs, expectRefused } = await setUp();
      const [run] = runs;
      await gateway.verifyAndSave(id, run);
      for (const proof of [...wrongProofs(curve, run.proof), ...malformedProofs(curve, run.proof)]) {
        await expectRefused({ ...run, proof }, "LemmaInvalidProof");
      }
      await expectRefused({ ...run, proof: "0x" }, "LemmaWrongProofLength");
    });

    it("refuses two bad proofs whose errors are opposite, and an empty batch", async () => {
      const { gateway, id, verifier, runs } = await setUp();
      const batch = [1n, -1n].map((error, i) => ({
        ...runs[i],
        proof: shifted(curve, runs[i].proof, error),
      }));
      await expect(gateway.verifyAndSaveBatch(id, batch)).to.be.revertedWithCustomError(
        verifier,
        "LemmaInvalidProof",
      );
      await expect(gateway.verifyAndSaveBatch(id, [])).to.be.revertedWithCustomError(
        verifier,
        "LemmaEmptyBatch",
      );
    });

    it("gives one proof no second id, by adding the order or by moving a value between lists", async () => {
      const { runs, expectRefused } = await setUp();
      const order = CURVES[curve].scalarOrder;
      const aliases: Record<string, Partial<Run>> = {
        LemmaInputOutOfRange: { inputs: [1n + order, 2n] },
        LemmaOutputOutOfRange: { outputs: [3n, order - 4n] },
        LemmaCommitmentOutOfRange: { commitments: [word(5n + order)] },
        LemmaWrongInputCount: { inputs: [1n], outputs: [2n, 3n, -4n] },
        LemmaWrongOutputCount: { outputs: [3n, -4n, 5n], commitments: [] },
        LemmaWrongCommitmentCount: { commitments: [word(5), word(0)] },
        LemmaInvalidProof: { context: word(6n + order) },
      };
      for (const [error, changes] of Object.entries(aliases)) {
        await expectRefused({ ...runs[0], ...changes }, error);
      }
    });
  });
}

describe("ProofGateway's claims", () => {
  it("gives each way of splitting the same words among the lists its own id", async () => {
    const { gateway, program } = await gatewayFixture();
    const ids: string[] = [];
    // Small words look like the lists' lengths, and zeros like their absence.
    for (const words of [[], [0n], [0n, 0n, 0n], [1n, 1n, 1n], [2n, 1n, 0n]]) {
      for (let i = 0; i <= words.length; i++) {
        for (let j = i; j <= words.length; j++) {
          const [inputs, outputs, commitments] = [
            words.slice(0, i),
            words.slice(i, j),
            words.slice(j).map(word),
          ];
          const id = await gateway.claimId(program.id, inputs, outputs, commitments, word(0));
          expect(id).to.equal(idOf(program.id, { inputs, outputs, commitments, context: word(0) }));
          ids.push(id);
        }
      }
    }
    expect(new Set(ids).size).to.equal(1 + 3 + 3 * 10);
  });

  it("keeps one program's proofs and claims from another of the same shape", async () => {
    const { gateway, asOwner, program } = await gatewayFixture();
    const twin = await deployProgram("twin");
    await asOwner.register(twin.verifier);
    const run = twin.run(CLAIM);
    await gateway.verifyAndSave(twin.id, run);
    await expect(gateway.verifyAndSave(program.id, run)).to.be.revertedWithCustomError(
      program.verifier,
      "LemmaInvalidProof",
    );
    expect(await gateway.isProven(idOf(program.id, CLAIM))).to.equal(false);
    expect(await gateway.isProven(ethers.ZeroHash)).to.equal(false);
  });

  it("saves no context for a key that binds none", async () => {
    const { gateway, asOwner } = await gatewayFixture();
    const signature = { inputs: [], outputs: [tensor(1, 0n, 9n)], contextless: true } as const;
    const { id, run, verifier } = await deployProgram("foreign", "bn254", signature);
    await asOwner.register(verifier);
    const honest = run({ outputs: [3n] });
    await expect(gateway.verifyAndSave(id, honest)).to.emit(gateway, "ClaimSaved");
    await expect(gateway.verifyAndSave(id, { ...honest, context: word(1) })).to.be.revertedWithCustomError(
      verifier,
      "LemmaContextNotBound",
    );
  });

  it("lets no verifier change anything by re-entering", async () => {
    const { gateway, asOwner, program, deployer } = await gatewayFixture();
    const id = ethers.id("rogue");
    const rogue = await new RogueVerifier__factory(deployer).deploy(id);
    await asOwner.register(rogue);
    await asOwner.transferOwnership(rogue);
    await rogue.setCall(gateway, gateway.interface.encodeFunctionData("acceptOwnership"));
    const run = program.run(CLAIM);
    await expect(gateway.verifyAndSave(id, run)).to.be.revertedWithCustomError(rogue, "CallFailed");
    await expect(gateway.verifyAndSaveBatch(id, [run])).to.be.revertedWithCustomError(rogue, "CallFailed");
    // The same call works from outside the gateway.
    await deployer.sendTransaction({ to: rogue });
    expect(await gateway.owner()).to.equal(await rogue.getAddress());
  });

  it("adds the gas that the docs give to one run of ten logits, and to each of 16", async () => {
    const { gateway, asOwner, deployer } = await gatewayFixture();
    const signature = { inputs: [], outputs: [tensor(10, -(2n ** 21n), 2n ** 21n - 1n)] };
    const { id, run, verifier } = await deployProgram("logits", "bn254", signature);
    await asOwner.register(verifier);
    const outputs = Array<bigint>(10).fill(-1n);
    const [first, ...batch] = Array.from({ length: 17 }, (_, i) =>
      run({ outputs, context: ethers.id(`${i}`) }),
    );
    const calls = [
      verifier.verify.populateTransaction(first.proof, outputs, first.context),
      gateway.verifyAndSave.populateTransaction(id, first),
      verifier.verifyBatch.populateTransaction(batch),
      gateway.verifyAndSaveBatch.populateTransaction(id, batch),
    ];
    const gas: bigint[] = [];
    for (const call of calls) gas.push((await (await deployer.sendTransaction(await call)).wait())!.gasUsed);
    if (process.env.SHOW_GAS) console.table({ alone: gas[1] - gas[0], batched: (gas[3] - gas[2]) / 16n });
    expect(gas[1] - gas[0]).to.be.closeTo(51_900, 500);
    expect((gas[3] - gas[2]) / 16n).to.be.closeTo(45_500, 500);
  });
});
