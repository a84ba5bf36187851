import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import fc from "fast-check";
import { SEED } from "./harness";
import { HELPER, MOST, randomContract } from "./programs";
import { buildFixture, type Fixture, MODES } from "./solidity";
import { valuesOf } from "./values";

const EFFORT = Number(process.env.LEMMA_FUZZ ?? 1);
/** Otherwise 3. */
const LENGTHS: Record<string, number> = {
  findAt: 40,
  greet: 36,
  digests: 70,
  keccakOf: 40,
  pick: 6,
  poke: 5,
  member: 1,
};
const LOOPS: Record<string, number> = { gcd: 12, search: 3 };

function namesIn(contract: string): string[] {
  const text = fs.readFileSync(path.join(__dirname, `fixtures/${contract}.sol`), "utf8").replace(/\s+/g, " ");
  return Array.from(text.matchAll(/function (\w+)\([^{]*returns \( ?Proof/g), ([, name]) => name);
}

/** Gives how many of the runs do not revert. */
async function compare(compiled: Awaited<ReturnType<Fixture["compile"]>>, most: number): Promise<number> {
  const numRuns = (compiled.constraints > 30_000 ? 3 : 12) * EFFORT;
  const samples = fc.sample(valuesOf(compiled.function.inputs, most), {
    seed: SEED + EFFORT,
    numRuns: 5 * numRuns,
  });
  let returned = 0;
  for (const [i, values] of samples.entries())
    if ((i < numRuns || returned < 2) && (await compiled.check(...values))) returned++;
  return returned;
}

describe("Solidity functions as circuits", () => {
  it("are many", () => expect(namesIn("Functions").length).to.be.at.least(30));

  it("may have a try in a loop, and more after it", async () => {
    const fixture = buildFixture("Random.sol", MODES["with the optimiser"], randomContract(6, 4));
    const accounts = { [HELPER]: { code: fixture.codeOf("Helper") } };
    const compiled = await fixture.compile("Random", "f1", { accounts, maxLengths: MOST });
    expect(await compare(compiled, MOST)).to.be.above(0);
  });

  Object.entries(MODES).forEach(([mode, settings], place) => {
    for (const contract of ["Functions", "Idioms"]) {
      describe(`${contract}.sol ${mode}`, () => {
        let fixture: Fixture;
        before(() => void (fixture = buildFixture(`${contract}.sol`, settings)));
        const compile = (name: string) =>
          fixture.compile(contract, name, {
            maxLengths: LENGTHS[name] ?? 3,
            maxLoops: LOOPS[name],
            accounts: contract === "Functions" ? { [HELPER]: { code: fixture.codeOf("Helper") } } : {},
          });

        for (const name of namesIn(contract))
          it(name, async () => expect(await compare(await compile(name), LENGTHS[name] ?? 3)).to.be.above(0));
        if (contract !== "Functions") return;

        /** Less what every circuit spends on its statement. */
        const costOf = async (name: string) => {
          const { constraints, constraintsByPlace } = await compile(name);
          return constraints - constraintsByPlace.get("the statement")!;
        };

        it("ten ifs cost about ten times one", async () => {
          const one = await costOf("oneIf");
          expect(await costOf("tenIfs")).to.be.within(5 * one, 12 * one);
        });

        it("a uint32 sum costs the bits of its two arguments and its result", async () => {
          expect(await costOf("sum32")).to.be.within(3 * 32, 3 * 32 + 10);
        });
      });
    }

    for (let round = 0; round < EFFORT; round++) {
      it(`random programs ${mode}, round ${round}`, async () => {
        const fixture = buildFixture("Random.sol", settings, randomContract(3 * round + place + 1, 4));
        const accounts = { [HELPER]: { code: fixture.codeOf("Helper") } };
        let returned = 0;
        for (const name of fixture.namesIn("Random")) {
          const maxLoops = round % 2 === 0 ? MOST : undefined;
          returned += await compare(
            await fixture.compile("Random", name, { accounts, maxLengths: MOST, maxLoops }),
            MOST,
          );
        }
        expect(returned).to.be.above(0);
      });
    }
  });
});
