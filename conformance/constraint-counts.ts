// Each MNIST model at the default settings, compiled for its own input, against the committed count.
import fs from "node:fs";
import path from "node:path";
import { loadInput } from "../src/inputs/load";
import { modelProgram } from "../src/programs/model";
import { silentReporter } from "../src/support/reporter";
import { expectNoGrowth } from "../test/helpers/constraint-counts";

const folder = path.join(process.env.LEMMA_CORPUS ?? "", "models");

describe("the MNIST models' constraint counts", () => {
  // mnist_gan draws digits, and is one of the corpus's large models.
  for (const name of fs.readdirSync(folder).filter((each) => /^mnist_(?!gan)/.test(each))) {
    it(`${name} has not grown`, async () => {
      const program = modelProgram(name, { model: path.join(folder, name, "model.onnx"), curve: "bn254" });
      const input = await loadInput(path.join(folder, name, "input.json"));
      expectNoGrowth(name, await program.compile(input, silentReporter));
    });
  }
});
