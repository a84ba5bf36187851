// Facts that STARK provers' records give.
import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import { factOf, type FactTerms, idOfFacts } from "../src/programs/cairo/settle/fact";
import { claimOf, deployFactSeal } from "../test/contracts/fact-fixture";

const VECTORS: { programHash: string; output: string[]; fact: string }[] = JSON.parse(
  fs.readFileSync(path.join(process.env.LEMMA_CORPUS!, "cairo/facts.json"), "utf8"),
);

describe("recorded facts", () => {
  async function check(terms: FactTerms, output: bigint[], fact: string) {
    expect(factOf(terms, output)).to.equal(fact);
    const { registry, seal } = await deployFactSeal();
    const verify = () => seal.verifySeal(idOfFacts(terms), claimOf(terms, output));
    await expect(verify()).to.be.revertedWithCustomError(seal, "FactNotRegistered");
    await registry.register(fact);
    await verify();
  }

  it("are those of each program's hash and output", async () => {
    expect(VECTORS).not.to.be.empty;
    for (const { programHash, output, fact } of VECTORS)
      await check({ programHash: BigInt(programHash), bootloader: 0n }, output.map(BigInt), fact);
  });

  it("are, for a bootloader, those of the program that it ran", async () => {
    const loaded = VECTORS.filter(({ output }) => Number(output[3]) === output.length - 3);
    expect(loaded).not.to.be.empty;
    for (const { programHash, output, fact } of loaded)
      await check(
        { programHash: BigInt(output[4]), bootloader: BigInt(programHash) },
        output.slice(5).map(BigInt),
        fact,
      );
  });
});
