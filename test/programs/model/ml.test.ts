import { expect } from "chai";
import { float, floats, ints, randomTensor, type TestNode, type TestTensor } from "../../helpers/onnx";
import { randomValues } from "../../helpers/random";
import { expectAgreement, oneNode, runLemma, type Settings, stored } from "./harness";

type Attributes = NonNullable<TestNode["attributes"]>;

const TRANSFORMS = ["NONE", "LOGISTIC", "SOFTMAX", "SOFTMAX_ZERO"];
const KERNELS = ["LINEAR", "POLY", "RBF", "SIGMOID"];
const DISPUTED = /Runtimes disagree/;
const x = randomTensor([3, 2], 1);
const weights = (count: number, seed: number, scale = 1) => floats(randomValues(count, seed, scale));
const labels = (count: number) => ({ classlabels_ints: [3, 7, -9, 11].slice(0, count) });

function single(op: string, attributes: Attributes, operands: TestTensor[] = [x]) {
  const outputs = op.endsWith("Classifier") ? 2 : 1;
  const { model, feeds } = oneNode(op, operands, { attributes, outputs, domain: "ai.onnx.ml" });
  return [model, feeds] as const;
}

function agrees(what: string, [model, feeds]: ReturnType<typeof single>, settings?: Settings) {
  it(what, () => expectAgreement(model, feeds, settings));
}

function refuses(what: string, [model, feeds]: ReturnType<typeof single>, why: RegExp) {
  it(`refuses ${what}`, () => expect(runLemma(model, feeds)).to.be.rejectedWith(why));
}

describe("linear models", () => {
  const rows = (count: number) => ({ coefficients: weights(2 * count, 2), intercepts: weights(count, 3) });
  const regressor = (targets: number, more: Attributes = {}, input = x) =>
    single("LinearRegressor", { ...rows(targets), targets, ...more }, [input]);
  const classifier = (count: number, more: Attributes = {}) =>
    single("LinearClassifier", { ...rows(count), ...labels(Math.max(2, count)), ...more });

  agrees("regresses one target", regressor(1));
  agrees("regresses without intercepts", single("LinearRegressor", { coefficients: weights(2, 2) }));
  agrees(
    "applies PROBIT",
    regressor(1, { coefficients: floats([0.2, 0.1]), intercepts: floats([0.5]), post_transform: "PROBIT" }),
  );
  for (const post_transform of TRANSFORMS) {
    agrees(`regresses three targets with ${post_transform}`, regressor(3, { post_transform }));
    for (const count of [2, 3])
      agrees(
        `has ${count} classes and ${post_transform}`,
        classifier(count, { post_transform, multi_class: 1 }),
      );
  }
  for (const post_transform of ["NONE", "LOGISTIC"])
    agrees(`has one score for two classes, and ${post_transform}`, classifier(1, { post_transform }));
  for (const post_transform of ["SOFTMAX", "SOFTMAX_ZERO", "PROBIT"])
    refuses(`${post_transform} of one score`, classifier(1, { post_transform }), DISPUTED);
  refuses("LOGISTIC of one target", regressor(1, { post_transform: "LOGISTIC" }), DISPUTED);
  refuses("surplus intercepts", regressor(1, { intercepts: weights(3, 1) }), /has 3 values/);
  refuses("too few labels", classifier(3, labels(2)), /do not suit 2 classes/);
  refuses("too few coefficients", regressor(2, { coefficients: weights(3, 1) }), /do not fill/);

  const hidden: Settings = { visibility: { weights: "private" } };
  agrees("regresses with private weights", regressor(2), hidden);
  agrees("classifies with private weights", classifier(3, { post_transform: "SOFTMAX" }), hidden);
});

describe("support vector machines", () => {
  const kernel = (kernel_type: string) => ({ kernel_type, kernel_params: floats([0.7, 0.5, 3]) });
  const regressor = (more: Attributes) =>
    single("SVMRegressor", {
      ...kernel("LINEAR"),
      n_supports: 3,
      support_vectors: weights(6, 4),
      coefficients: weights(3, 5),
      rho: floats([0.1]),
      ...more,
    });
  const classifier = (count: number, more: Attributes = {}) =>
    single("SVMClassifier", {
      ...kernel("LINEAR"),
      ...labels(count),
      vectors_per_class: Array.from({ length: count }, (_, i) => i + 1),
      support_vectors: weights(count * (count + 1), 6),
      coefficients: weights(((count - 1) * count * (count + 1)) / 2, 7),
      rho: weights((count * (count - 1)) / 2, 8, 0.3),
      ...more,
    });
  const linear = (count: number, rho: number[]) =>
    single("SVMClassifier", {
      ...kernel("LINEAR"),
      ...labels(count),
      coefficients: weights(2 * count, 9),
      rho: floats(rho),
    });

  for (const type of KERNELS) {
    agrees(`regresses with the ${type} kernel`, regressor(kernel(type)));
    agrees(`classifies with the ${type} kernel`, classifier(3, kernel(type)));
  }
  agrees("has one class", regressor({ ...kernel("RBF"), one_class: 1 }));
  agrees("regresses without support vectors", regressor({ n_supports: 0, coefficients: weights(2, 5) }));
  agrees("classifies without support vectors", linear(3, [0.2]));
  for (const post_transform of TRANSFORMS)
    agrees(`has four classes and ${post_transform}`, classifier(4, { post_transform }));
  for (const post_transform of ["NONE", "LOGISTIC"])
    agrees(`has two classes and ${post_transform}`, classifier(2, { post_transform }));
  for (const [count, pairs] of [
    [2, 1],
    [3, 3],
  ]) {
    const platt = { prob_a: weights(pairs, 10, 3), prob_b: weights(pairs, 11) };
    agrees(`gives probabilities of ${count} classes`, classifier(count, platt));
  }
  const sure = { prob_a: floats([0.1, 0.1, 0.1]), prob_b: floats([0, 30, 30]) };
  agrees("gives probabilities where one class is certain", classifier(3, sure));
  agrees("has private weights", regressor(kernel("RBF")), { visibility: { weights: "private" } });

  refuses("a regressor's post_transform", regressor({ post_transform: "LOGISTIC" }), DISPUTED);
  refuses("SOFTMAX of one margin", classifier(2, { post_transform: "SOFTMAX" }), DISPUTED);
  refuses("two classes without support vectors", linear(2, [0.2]), DISPUTED);
  refuses("several offsets without support vectors", linear(3, [1, 2, 3]), DISPUTED);
  refuses("a negative count of vectors", classifier(2, { vectors_per_class: [4, -1] }), /support vectors/);
  refuses("more vectors than it holds", classifier(2, { vectors_per_class: [1, 1e6] }), /do not fill/);
});

describe("preprocessing", () => {
  const whole: TestTensor = { shape: [2, 2], data: [1, 0, 4, 2], type: "int64" };
  const real: TestTensor = { shape: [3, 2], data: [0, 0, 0.1, -2.5, -1, -3] };

  for (const count of [1, 2]) {
    const scaling = { offset: weights(count, 1), scale: weights(count, 2) };
    agrees(`Scaler with ${count} values`, single("Scaler", scaling));
    agrees(`Scaler of integers with ${count} values`, single("Scaler", scaling, [whole]));
    const missing = { replaced_value_float: float(0.1), imputed_value_floats: weights(count, 3) };
    agrees(`Imputer with ${count} values`, single("Imputer", missing, [real]));
  }
  refuses(
    "a Scaler too wide",
    single("Scaler", { offset: weights(3, 1), scale: weights(3, 2) }),
    /has 3 values/,
  );
  agrees(
    "Imputer of NaN",
    single("Imputer", { replaced_value_float: float(NaN), imputed_value_floats: floats([1]) }),
  );
  agrees(
    "Imputer of integers",
    single("Imputer", { replaced_value_int64: 4, imputed_value_int64s: [8, 9] }, [whole]),
  );
  for (const norm of ["MAX", "L1", "L2"])
    agrees(`Normalizer ${norm}`, single("Normalizer", { norm }, [real]));
  agrees("Binarizer", single("Binarizer", { threshold: float(0.1) }, [real]));
  agrees("ArrayFeatureExtractor", single("ArrayFeatureExtractor", {}, [x, stored(ints(1, 1, 0))]));
  agrees(
    "ArrayFeatureExtractor by an input",
    single("ArrayFeatureExtractor", {}, [randomTensor([5], 2), whole]),
  );
  agrees("FeatureVectorizer", single("FeatureVectorizer", { inputdimensions: [1, 3] }, [x, real]));
  refuses(
    "a width too few",
    single("FeatureVectorizer", { inputdimensions: [1] }, [x, real]),
    /has 1 values/,
  );

  agrees("OneHotEncoder of integers", single("OneHotEncoder", { cats_int64s: [4, 1, 2] }, [whole]));
  agrees("OneHotEncoder of floats", single("OneHotEncoder", { cats_int64s: [0, -2, -3] }, [real]));
  agrees(
    "OneHotEncoder without zeros",
    single("OneHotEncoder", { cats_int64s: [4, 1, 2, 0], zeros: 0 }, [whole]),
  );
  refuses("an unknown category", single("OneHotEncoder", { cats_int64s: [4], zeros: 0 }, [whole]), /input/);
  refuses("a repeated category", single("OneHotEncoder", { cats_int64s: [4, 4] }, [whole]), DISPUTED);
  refuses("text", single("OneHotEncoder", { cats_strings: ["a"] }, [whole]), /no text/);

  const toIntegers = { keys_int64s: [1, 4], values_int64s: [16777217, -2] };
  const toFloats = { keys_floats: floats([0.1, -3, NaN]), values_floats: floats([1.5, 2, 3]) };
  agrees("LabelEncoder of integers", single("LabelEncoder", toIntegers, [whole]));
  agrees("LabelEncoder of floats", single("LabelEncoder", { ...toFloats, default_float: float(7) }, [real]));
  refuses(
    "a repeated key",
    single("LabelEncoder", { ...toIntegers, keys_int64s: [1, 1] }, [whole]),
    DISPUTED,
  );

  it("ZipMap gives the scores in the order of their classes", async () => {
    const { outputs } = await runLemma(...single("ZipMap", { classlabels_strings: ["b", "a"] }, [whole]));
    expect(outputs.y0.map(Number)).to.deep.equal(whole.data);
  });
});
