// Each MNIST model on all 10,000 test digits: calibrated on one half and tested on the other, both ways.
import fs from "node:fs";
import path from "node:path";
import { gunzipSync } from "node:zlib";
import { expect } from "chai";
import { modelProgram } from "../src/programs/model";
import { silentReporter } from "../src/support/reporter";
import { npy } from "../test/inputs/files";
import { scratchFile } from "../test/programs/model/harness";

const corpus = process.env.LEMMA_CORPUS ?? "";
const [DIGITS, SIDE, HEADER_BYTES] = [10_000, 28, 16];

type Scaling = (pixels: number[]) => number[];
const unit: Scaling = (pixels) => pixels.map((pixel) => pixel / 255);
const standard: Scaling = (pixels) => unit(pixels).map((value) => (value - 0.1307) / 0.3081);
const halved: Scaling = (pixels) =>
  Array.from({ length: pixels.length / 4 }, (_, i) => {
    const at = 2 * SIDE * Math.floor(i / (SIDE / 2)) + 2 * (i % (SIDE / 2));
    return (pixels[at] + pixels[at + 1] + pixels[at + SIDE] + pixels[at + SIDE + 1]) / (4 * 255);
  });

const MODELS: Record<string, Scaling> = {
  mnist_8: unit,
  mnist_lenet_44k: standard,
  mnist_lenet_tanh_4_8_32: standard,
  mnist_mlp_196_25_10: halved,
  mnist_mlp_784_56_10: unit,
  mnist_mlp_batch10: standard,
};

function halvesOf(scaling: Scaling): string[] {
  const images = gunzipSync(fs.readFileSync(path.join(corpus, "mnist", "t10k-images-idx3-ubyte.gz")));
  const bytes = (DIGITS / 2) * SIDE * SIDE;
  return [HEADER_BYTES, HEADER_BYTES + bytes].map((start) => {
    const values = new Float32Array(scaling(Array.from(images.subarray(start, start + bytes))));
    return scratchFile(npy("<f4", [DIGITS / 2, values.length / (DIGITS / 2)], values), "npy");
  });
}

describe("the MNIST models, on all the test digits", () => {
  for (const [name, scaling] of Object.entries(MODELS)) {
    it(`${name} picks the float model's class 99.9% of the time, with no digit out of range`, async () => {
      const [model, halves] = [path.join(corpus, "models", name, "model.onnx"), halvesOf(scaling)];
      let agreeing = 0;
      for (const [calibration, data] of [halves, halves.toReversed()]) {
        const program = modelProgram(name, { model, calibration, curve: "bn254" });
        const result = await program.accuracy({ data }, silentReporter);
        expect(result).to.include({ samples: DIGITS / 2, reference: "onnxruntime" });
        expect(result.outOfRange).to.deep.equal({ inputs: 0, inner: 0, examples: [] });
        agreeing += Math.round(result.argmaxAgreement * result.samples);
      }
      expect(agreeing).to.be.at.least(0.999 * DIGITS);
    }).timeout(20 * 60_000);
  }
});
