import { AssertionError, expect } from "chai";
import { type Lemma, LemmaError, type ProveResult } from "../../tasks";
import "../../tasks/matchers";
import { scratchFolders } from "../receipt/harness";
import { INPUT, Project } from "./project";

async function fails(
  assertion: () => Promise<void>,
  message: string | RegExp,
  type: typeof AssertionError | typeof LemmaError = AssertionError,
) {
  await expect((async () => assertion())()).to.be.rejectedWith(type as never, message);
}

describe("the chai matchers", () => {
  const scratch = scratchFolders();
  let project: Project;
  let lemma: Lemma;
  let proved: ProveResult;
  let key: string;
  const run = (input: string | object) => lemma.run({ program: "tiny", input, reporter: project.reporter });

  before(async () => {
    project = new Project(scratch());
    ({ lemma } = project.runtime());
    const out = project.path("receipt.json");
    proved = await lemma.prove({
      program: "tiny",
      input: INPUT,
      context: 7,
      out,
      reporter: project.reporter,
    });
    key = project.path("keys", "tiny", proved.id);
  });

  describe("validReceipt", () => {
    it("takes a receipt, its path, a result or a promise", async () => {
      for (const subject of [proved.receipt, proved.path, proved, Promise.resolve(proved)]) {
        await expect(subject).to.be.validReceipt({ key, program: "tiny", id: proved.id, context: 7n });
      }
      await fails(() => expect(proved).not.to.be.validReceipt({ key }), "not to be valid, but it is");
    });

    it("says why a receipt is not the one wanted", async () => {
      const changed = { ...proved.receipt, context: `0x${"00".repeat(32)}` };
      await expect(changed).not.to.be.validReceipt({ key });
      await fails(() => expect(changed, "mine").to.be.validReceipt({ key }), /^mine: .*proof does not hold/);
      await fails(
        () => expect(proved).to.be.validReceipt({ key, context: 8 }),
        /08, but its context is 0x0+7$/,
      );
      await fails(() => expect(proved).to.be.validReceipt({ key, program: "big" }), "its program is tiny");
      await fails(() => expect(proved).to.be.validReceipt({ key, id: "0x12" }), `its id is ${proved.id}`);
    });

    it("does not take a missing key or a malformed receipt for a refusal", async () => {
      await fails(() => expect(proved).not.to.be.validReceipt(), "has no key", LemmaError);
      await fails(() => expect({}).not.to.be.validReceipt({ key }), "The receipt", LemmaError);
    });
  });

  describe("outputs", () => {
    const result = { outputs: { y: [0.5, -2], flag: [1], hash: [String(2n ** 200n)] } };

    it("compares the named outputs, within a tolerance", async () => {
      await expect(run(INPUT)).to.have.outputs({ y: proved.outputs.y });
      await expect(result).to.have.outputs({ y: [0.75, -2], flag: true }, { tolerance: 0.25 });
      await expect(Promise.resolve(result)).not.to.have.outputs({ y: [0.75, -2] }, { tolerance: 0.24 });
      await fails(() => expect(result).not.to.have.outputs({ flag: 1 }), "but it does");
    });

    it("names the value that differs, at once where it can", async () => {
      expect(() => expect(result).to.have.outputs({ y: [0.5, -1.5] })).to.throw(
        AssertionError,
        '"y"[1] is -2, which is 0.5 from -1.5',
      );
      await fails(() => expect(Promise.resolve(result)).to.have.outputs({ y: [0.5] }), "has 2 values, not 1");
      await fails(() => expect(result).to.have.outputs({ flag: NaN }, { tolerance: 9 }), "from NaN");
    });

    it("tells apart whole numbers that a double cannot", async () => {
      await expect(result).to.have.outputs({ hash: `0x1${"0".repeat(50)}` });
      await fails(() => expect(result).to.have.outputs({ hash: 2n ** 200n + 1n }), "which is 1 from");
    });

    it("fails on a mistake in the test, even with not", async () => {
      await fails(() => expect(result).not.to.have.outputs({ z: 1 }), 'no output "z"', LemmaError);
      await fails(() => expect(result).to.have.outputs({}), "No output is named", LemmaError);
      await fails(() => expect(null).not.to.have.outputs({ y: 1 }), "has no outputs", LemmaError);
      await fails(
        () => expect(result).not.to.have.outputs({ flag: 1 }, { tolerance: -1 }),
        "tolerance",
        LemmaError,
      );
    });
  });

  describe("unprovable", () => {
    const TOO_LARGE = { x: [0, 0, 5, 0] };

    it("holds for a refused input, with the reason if one is given", async () => {
      await expect(run(TOO_LARGE)).to.be.unprovable();
      await expect(run(TOO_LARGE)).to.be.unprovable(/"x" the value 5/);
      await fails(
        () => expect(run(TOO_LARGE)).to.be.unprovable("adult"),
        /"adult", but it was refused: .*range/,
      );
      await fails(() => expect(run(TOO_LARGE)).not.to.be.unprovable(), "outside its range");
    });

    it("fails for an input that the program takes", async () => {
      await expect(run(INPUT)).not.to.be.unprovable();
      await fails(() => expect(run(INPUT)).to.be.unprovable(), "the program accepted it");
    });

    it("does not take another failure for a refusal", async () => {
      await fails(
        () => expect(run(project.path("absent.json"))).to.be.unprovable(),
        "does not exist",
        LemmaError,
      );
      await fails(
        () => expect(run({ z: [0] })).not.to.be.unprovable(),
        "no values for the input",
        LemmaError,
      );
      await fails(() => expect(proved).not.to.be.unprovable(), "not a promise", LemmaError);
    });
  });
});
