import fs from "node:fs";
import path from "node:path";
import { expect } from "chai";
import fc from "fast-check";
import { SEED } from "./harness";
import { buildFixture, MODES } from "./solidity";
import { valuesOf } from "./values";

const EFFORT = Number(process.env.LEMMA_FUZZ ?? 1);
const HELPER = "0x0000000000000000000000000000000000001234";
const NAMES = Array.from(
  fs
    .readFileSync(path.join(__dirname, "fixtures/Functions.sol"), "utf8")
    .replace(/\s+/g, " ")
    .matchAll(/function (\w+)\([^{]*returns \( ?Proof/g),
  ([, name]) => name,
);
/** Otherwise 3. */
const LENGTHS: Record<string, number> = {
  findAt: 40,
  greet: 36,
  digests: 70,
  keccakOf: 40,
  pick: 6,
  poke: 5,
};

describe("Solidity functions as circuits", () => {
  it("are many", () => expect(NAMES.length).to.be.at.least(30));

  for (const [mode, settings] of Object.entries(MODES)) {
    describe(mode, () => {
      let fixture: ReturnType<typeof buildFixture>;
      before(() => void (fixture = buildFixture("Functions.sol", settings)));
      const compile = (name: string) =>
        fixture.compile("Functions", name, {
          maxLengths: LENGTHS[name] ?? 3,
          maxLoops: name === "gcd" ? 12 : undefined,
          accounts: { [HELPER]: { code: fixture.codeOf("Helper") } },
        });

      for (const name of NAMES) {
        it(name, async () => {
          const compiled = await compile(name);
          const numRuns = (compiled.constraints > 30_000 ? 6 : 30) * EFFORT;
          let returned = 0;
          for (const values of fc.sample(valuesOf(compiled.function.inputs, LENGTHS[name] ?? 3), {
            seed: SEED + EFFORT,
            numRuns,
          }))
            if (await compiled.check(...values)) returned++;
          expect(returned, "runs that do not revert").to.be.above(0);
        });
      }
    });
  }
});
