import { expect } from "chai";
import { concat, dataSlice, toBeHex } from "ethers";
import fc from "fast-check";
import { factOf, idOfFacts } from "../../src/programs/cairo/settle/fact";
import { PRIME } from "../../src/programs/cairo/vm/values";
import { PROOF_BYTES } from "../../src/receipt/sealed";
import { claimOf, deployFactSeal } from "./fact-fixture";

describe("FactSeal", () => {
  it("asks its registry for the fact that Lemma computes", async () => {
    const { registry, seal } = await deployFactSeal();
    const felt = fc.bigInt(0n, PRIME - 1n);
    const terms = fc.record({ programHash: felt, bootloader: fc.oneof(fc.constant(0n), felt) });
    for (const [each, output] of fc.sample(fc.tuple(terms, fc.array(felt)), { seed: 11, numRuns: 12 })) {
      const verify = () => seal.verifySeal(idOfFacts(each), claimOf(each, output));
      await expect(verify())
        .to.be.revertedWithCustomError(seal, "FactNotRegistered")
        .withArgs(factOf(each, output));
      await registry.register(factOf(each, output));
      await verify();
    }
  });

  it("takes nothing that the fact does not cover", async () => {
    const { registry, seal } = await deployFactSeal();
    const [terms, other] = [
      { programHash: 5n, bootloader: 0n },
      { programHash: 6n, bootloader: 0n },
    ];
    const output = [1n, 2n];
    for (const each of [terms, other, { ...terms, bootloader: 6n }])
      await registry.register(factOf(each, output));
    const good = claimOf(terms, output);
    const refuses = (claim: string, error: string) =>
      expect(seal.verifySeal(idOfFacts(terms), claim)).to.be.revertedWithCustomError(seal, error);
    await seal.verifySeal(idOfFacts(terms), good);

    await refuses(claimOf(other, output), "FactOfOtherProgram");
    await refuses(claimOf({ ...terms, bootloader: 6n }, output), "FactOfOtherProgram");
    await refuses(claimOf(terms, output, toBeHex(1, 32)), "FactBindsNoContext");
    await refuses(claimOf(terms, [1n]), "FactNotRegistered");
    await refuses(claimOf(terms, output, undefined, [[0n, 0n, 0n]]), "FactMalformedClaim");
    for (const claim of [
      concat([good, "0x00"]),
      concat([good, toBeHex(0, 32)]),
      dataSlice(good, 0, PROOF_BYTES),
    ])
      await refuses(claim, "FactMalformedClaim");
    // The two offsets, and the two lengths.
    for (const word of [0, 1, 2, 5]) {
      const at = PROOF_BYTES + 32 * word;
      await refuses(
        concat([dataSlice(good, 0, at), toBeHex(1, 32), dataSlice(good, at + 32)]),
        "FactMalformedClaim",
      );
    }
  });
});
