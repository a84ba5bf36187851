import { expect } from "chai";
import { AbiCoder, concat, dataLength, dataSlice, id, toBeHex, ZeroAddress, ZeroHash } from "ethers";
import { explainRevert } from "../../src/chain/reverts";
import { PROOF_TYPE } from "../../src/receipt/sealed";
import { DevSeal__factory, SealedConsumer__factory } from "../../typechain-types";
import { TestChain } from "../programs/contract/harness";
import { flipDigit } from "../receipt/harness";
import {
  ATTESTED,
  attested,
  DEV,
  DEV_PROVER,
  devSealed,
  digestOf,
  GROTH16,
  newestBlock,
  OWNER,
  PROGRAMS,
  PROVER,
  sealed,
  sealedWorld,
  SELECTOR,
  signaturesOf,
  SMALL_SELECTOR,
  type TestClaim,
  valuesOf,
} from "./sealed-fixture";

const UNSIGNED = /Attested(TooFewSigners|SignersNotRising)/;
const NO_CALL = { prover: ZeroAddress, selector: "0x00000000" };
const proofIn = (bytes: string) => AbiCoder.defaultAbiCoder().decode([PROOF_TYPE], bytes)[0].toArray(true);

describe("a sealed claim", () => {
  const world = sealedWorld();
  const large = (amounts = [5, 6], note = "a note"): TestClaim => ({
    ...world.claim,
    programId: PROGRAMS.large,
    selector: SELECTOR,
    values: valuesOf(["address", "uint256[]", "string"], [OWNER, amounts, note]),
  });
  /** Says one thing, under the signatures over another. */
  const forged = (signed: TestClaim, change: Partial<TestClaim>) =>
    sealed({ ...signed, ...change }, ATTESTED, signaturesOf(signed));

  it("lets a Verifier act on its values", async () => {
    const { send, consumer, claim } = world;
    await expect(send("takeSmall", attested(claim)))
      .to.emit(consumer, "Taken")
      .withArgs(OWNER, 1000);
    await expect(send("take", attested(large())))
      .to.emit(consumer, "Taken")
      .withArgs(OWNER, 5);
  });

  it("is of one prover, selector and chain, though the operators signed another", async () => {
    const { send, gateway, claim } = world;
    for (const [change, error, args] of [
      [{ prover: DEV_PROVER }, "GatewayWrongProver", [DEV_PROVER, PROVER]],
      [{ selector: SELECTOR }, "GatewayWrongSelector", [SELECTOR, SMALL_SELECTOR]],
      [{ chainId: 1 }, "GatewayWrongChain", [1, 31337]],
      [{ chainId: 2n ** 64n + 31337n }, "GatewayWrongChain", [2n ** 64n + 31337n, 31337]],
    ] as const) {
      await expect(send("takeSmall", attested({ ...claim, ...change })))
        .to.be.revertedWithCustomError(gateway, error)
        .withArgs(...args);
    }
    await expect(world.verify(attested(claim), OWNER)).to.be.revertedWithCustomError(
      gateway,
      "GatewayUnknownCall",
    );
  });

  it("cannot be relabelled from what the operators signed", async () => {
    const { send, claim } = world;
    for (const change of [
      { programId: PROGRAMS.large },
      { prover: DEV_PROVER },
      { selector: SELECTOR },
      { chainId: 1 },
      { context: ZeroHash },
      await newestBlock(),
    ]) {
      await expect(send("takeSmall", forged({ ...claim, ...change }, claim))).to.be.rejectedWith(UNSIGNED);
    }
  });

  it("fails with either end of any word changed, but for the seal's unused ones", async () => {
    const bytes = attested(large());
    const accepted = new Set<number>();
    for (let word = 0; word < dataLength(bytes) / 32; word++) {
      for (const digit of [0, 63]) {
        const verifying = world.gateway.verifyCall(PROVER, SELECTOR, flipDigit(bytes, 64 * word + digit));
        await verifying.then(
          () => accepted.add(word),
          (error) => expect(error.message).to.include("revert"),
        );
      }
    }
    expect([...accepted]).to.deep.equal(Array.from({ length: 12 }, (_, i) => 5 + i));
  });

  it("fails with a dynamic value changed, longer or shorter", async () => {
    for (const { values } of [
      large([5, 7]),
      large([5]),
      large([5, 6, 0]),
      large([5, 6], "a nose"),
      large([5, 6], "a note\0"),
    ])
      await expect(world.send("take", forged(large(), { values }))).to.be.rejectedWith(UNSIGNED);
  });

  it("fails with calldata added, cut or pointed elsewhere", async () => {
    const { values } = large();
    const pointing = (offset: number) =>
      concat([dataSlice(values, 0, 32), toBeHex(offset, 32), dataSlice(values, 64)]);
    const end = 23 * 32 + dataLength(values);
    for (const changed of [
      concat([values, "0x00"]),
      concat([values, ZeroHash]),
      dataSlice(values, 0, -1),
      // The list is now one that follows the signed bytes, or one in the seal's unused words.
      concat([pointing(end), toBeHex(1, 32), toBeHex(999, 32)]),
      pointing(10 * 32),
    ]) {
      await expect(world.send("take", forged(large(), { values: changed }))).to.be.rejectedWith(UNSIGNED);
    }
  });

  it("must hold a whole Proof, and may hold no more", async () => {
    const { verify, gateway, claim } = world;
    const bare = attested({ ...claim, values: "0x" });
    await expect(verify(bare)).to.be.fulfilled;
    for (const length of [0, 735])
      await expect(verify(dataSlice(bare, 0, length)))
        .to.be.revertedWithCustomError(gateway, "ClaimTooShort")
        .withArgs(length);
  });

  it("has just the kind of seal that its program was bound to", async () => {
    const { verify, gateway, claim, devClaim } = world;
    for (const kind of [0, GROTH16, DEV, 255]) {
      for (const seal of [digestOf(claim), signaturesOf(claim)])
        await expect(verify(sealed(claim, kind, seal)))
          .to.be.revertedWithCustomError(gateway, "GatewayWrongSeal")
          .withArgs(kind, ATTESTED);
    }
    await expect(verify(sealed(claim, ATTESTED, digestOf(claim)))).to.be.rejectedWith(UNSIGNED);
    await expect(verify(attested(devClaim), DEV_PROVER)).to.be.revertedWithCustomError(
      gateway,
      "GatewayWrongSeal",
    );
  });

  it("fails for ever once its program is stopped, and others do not", async () => {
    const { send, gateway, seal, claim } = world;
    await gateway.stop(PROGRAMS.small);
    await gateway.registerCall(OWNER, SMALL_SELECTOR, PROGRAMS.small, seal);
    await expect(send("takeSmall", attested(claim))).to.be.revertedWithCustomError(
      gateway,
      "GatewayProgramStopped",
    );
    await expect(world.verify(attested({ ...claim, prover: OWNER }), OWNER)).to.be.revertedWithCustomError(
      gateway,
      "GatewayProgramStopped",
    );
    await expect(send("take", attested(large()))).not.to.be.reverted;
  });

  it("is bound by the owner alone, and once", async () => {
    const { gateway, devSeal, seal, stranger, consumer } = world;
    const other = gateway.connect(stranger);
    for (const [attempt, error] of [
      [() => other.registerCall(OWNER, SELECTOR, id("new"), seal), "GatewayNotOwner"],
      [() => other.registerClaim(id("new"), seal), "GatewayNotOwner"],
      [() => gateway.registerCall(PROVER, SELECTOR, id("new"), devSeal), "GatewayCallAlreadyRegistered"],
      [() => gateway.registerCall(OWNER, SELECTOR, PROGRAMS.large, devSeal), "GatewayAlreadyRegistered"],
      [() => gateway.registerClaim(PROGRAMS.other, devSeal), "GatewayAlreadyRegistered"],
      [() => gateway.registerCall(OWNER, SELECTOR, ZeroHash, seal), "GatewayZeroProgram"],
      [() => gateway.registerCall(OWNER, SELECTOR, id("new"), ZeroAddress), "GatewayNotAVerifier"],
      [() => gateway.registerClaim(id("new"), consumer), "GatewayNotAVerifier"],
    ] as const) {
      await expect(attempt()).to.be.revertedWithCustomError(gateway, error);
    }
    expect(await gateway.programOfCall(PROVER, SELECTOR)).to.equal(PROGRAMS.large);
  });

  it("cannot be saved as a model's claim", async () => {
    const run = { proof: "0x", inputs: [], outputs: [], commitments: [], context: ZeroHash };
    for (const saving of [
      () => world.gateway.verifyAndSave(PROGRAMS.dev, run),
      () => world.gateway.verifyAndSaveBatch(PROGRAMS.dev, [run]),
    ])
      await expect(saving()).to.be.revertedWithCustomError(world.gateway, "GatewayWrongSeal");
  });

  it("is refused by a Verifier whose gateway has no code", async () => {
    const lost = await new SealedConsumer__factory(world.owner).deploy(
      OWNER,
      PROVER,
      SELECTOR,
      SMALL_SELECTOR,
    );
    const proof = proofIn(attested(world.claim));
    await expect(lost.takeSmall(proof, OWNER, 1000)).to.be.reverted;
    await expect(lost.takeWithTip(0, proof, OWNER, 1000)).to.be.reverted;
    await expect(lost.takeOther(PROGRAMS.other, proof, OWNER, 1000)).to.be.reverted;
  });

  describe("through Claims", () => {
    it("verifyCall checks the values among other arguments", async () => {
      const { consumer, claim } = world;
      const proof = proofIn(attested(claim));
      await expect(consumer.takeWithTip(1, proof, OWNER, 1000))
        .to.emit(consumer, "Taken")
        .withArgs(OWNER, 1001);
      await expect(consumer.takeWithTip(1, proof, OWNER, 1001)).to.be.rejectedWith(UNSIGNED);
    });

    it("verify checks a program that is not a Prover's, and no other", async () => {
      const { consumer, gateway, claim } = world;
      const proof = proofIn(attested({ ...claim, ...NO_CALL, programId: PROGRAMS.other }));
      await expect(consumer.takeOther(PROGRAMS.other, proof, OWNER, 1000)).to.emit(consumer, "Taken");
      await expect(consumer.takeOther(PROGRAMS.other, proof, OWNER, 1001)).to.be.rejectedWith(UNSIGNED);
      await expect(consumer.takeOther(PROGRAMS.small, proof, OWNER, 1000)).to.be.rejectedWith(UNSIGNED);
      await expect(consumer.takeOther(id("none"), proof, OWNER, 1000)).to.be.revertedWithCustomError(
        gateway,
        "GatewayUnknownProgram",
      );
      await expect(
        consumer.takeOther(PROGRAMS.small, proofIn(attested(claim)), OWNER, 1000),
      ).to.be.revertedWithCustomError(gateway, "GatewayWrongProver");
    });
  });

  describe("with a dev seal", () => {
    it("holds for just its own values", async () => {
      const { verify, devClaim, devSeal } = world;
      await expect(verify(devSealed(devClaim), DEV_PROVER)).to.be.fulfilled;
      const changed = sealed({ ...devClaim, values: "0x" }, DEV, digestOf(devClaim));
      await expect(verify(changed, DEV_PROVER)).to.be.revertedWithCustomError(devSeal, "DevSealOfOtherClaim");
    });

    it("holds only on a local chain's id", async () => {
      const outcomes = [];
      for (const chainId of [1337, 31339, 1, 31336, 31340]) {
        const chain = await TestChain.start(chainId);
        const to = await chain.deploy(DevSeal__factory.bytecode);
        const data = world.devSeal.interface.encodeFunctionData("verifySeal", [
          PROGRAMS.dev,
          devSealed({ ...world.devClaim, chainId }),
        ]);
        outcomes.push(
          await chain.ask("eth_call", { to, data }, "latest").catch((error) => explainRevert(error.data)),
        );
      }
      const refusals = [1, 31336, 31340].map(
        (each) => `it has a dev seal, and chain ${each} is not a local one`,
      );
      expect(outcomes).to.deep.equal(["0x", "0x", ...refusals]);
    });
  });
});
