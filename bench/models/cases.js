// The models that the suite proves, with their data and the float model's answers.
const fs = require("node:fs");
const path = require("node:path");
const { gunzipSync } = require("node:zlib");

const [PIXELS, HEADER_BYTES] = [28 * 28, 16];
const [SAMPLES, CALIBRATION_SAMPLES] = [20, 1000];

const unit = (pixel) => pixel / 255;
const standard = (pixel) => (pixel / 255 - 0.1307) / 0.3081;

// ezkl's cost follows the cells of its table, whose rows are a power of two. `columns` and `digitBits`, the
// width of a range check's digits, are set to leave few cells empty. `scale` is in bits. A higher one
// would widen the softmax's table, so where ezkl is less accurate than Lemma, its cost is a lower bound.
const MODELS = [
  { name: "mnist_mlp_784_56_10", speedup: 50, scaling: unit, ezkl: { scale: 8, columns: 4, digitBits: 13 } },
  { name: "random_forest", speedup: 10, ezkl: { scale: 11, columns: 4, digitBits: 13 } },
  { name: "skl_rf_iris", speedup: 10, ezkl: { scale: 8, columns: 2, digitBits: 14 } },
  { name: "mnist_lenet_44k", speedup: 50, scaling: standard, ezkl: { scale: 8, columns: 6, digitBits: 14 } },
  { name: "mnist_8", speedup: 50, scaling: unit, ezkl: { scale: 8, columns: 8, digitBits: 14 } },
];

const readJson = (file) => JSON.parse(fs.readFileSync(file, "utf8"));

/** `samples[0]` is the corpus's input, which is the one that is timed. `expected` has each sample's last output. */
async function loadCase(corpus, entry) {
  const [model, input, answers] = ["model.onnx", "input.json", "expected.json"].map((file) =>
    path.join(corpus, "models", entry.name, file),
  );
  const samples = [readJson(input).input_data[0]];
  const expected = [readJson(answers).outputs.at(-1).data];
  if (entry.scaling === undefined) return { ...entry, model, input, samples, expected };

  const images = gunzipSync(fs.readFileSync(path.join(corpus, "mnist", "t10k-images-idx3-ubyte.gz")));
  const digit = (index) => {
    const start = HEADER_BYTES + index * PIXELS;
    return Array.from(images.subarray(start, start + PIXELS), (pixel) => Math.fround(entry.scaling(pixel)));
  };
  const { InferenceSession, Tensor } = require("onnxruntime-node");
  const session = await InferenceSession.create(model, { logSeverityLevel: 3 });
  const [{ name, shape }] = session.inputMetadata;
  for (let index = 1; index < SAMPLES; index++) {
    samples.push(digit(index));
    const outputs = await session.run({ [name]: new Tensor("float32", samples[index], shape) });
    expected.push(Array.from(Object.values(outputs).at(-1).data));
  }
  await session.release();
  const calibration = Array.from({ length: CALIBRATION_SAMPLES }, (_, index) => digit(SAMPLES + index));
  return { ...entry, model, input, samples, expected, calibration };
}

/** The largest error in any sample, as a share of that sample's largest output. */
function errorOf({ expected }, outputs) {
  const largest = (values) => Math.max(...values.map(Math.abs));
  return largest(
    expected.map((row, i) => largest(row.map((value, j) => outputs[i][j] - value)) / largest(row)),
  );
}

module.exports = { MODELS, errorOf, loadCase, readJson };
