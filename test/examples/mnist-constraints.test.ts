import path from "node:path";
import template from "../../examples/mnist/template.json";
import { modelProgram } from "../../src/programs/model";
import { silentReporter } from "../../src/support/reporter";
import { expectNoGrowth } from "../helpers/constraint-counts";

describe("the mnist example's constraint count", () => {
  it("has not grown", async () => {
    const model = path.join(__dirname, "../../examples/mnist", template.program.model);
    const [min, max] = template.program.range;
    const program = modelProgram("mnist", { model, range: [min, max], curve: "bn254" });
    expectNoGrowth("examples/mnist", await program.compile(undefined, silentReporter));
  });
});
