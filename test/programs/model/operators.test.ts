import {
  float,
  floats,
  ints,
  randomTensor,
  scalar,
  type TestTensor,
  type TypeName,
} from "../../helpers/onnx";
import { agrees, stored } from "./harness";

let seed = 100;
const x = (...shape: number[]) => randomTensor(shape, ++seed);
const w = (...shape: number[]) => stored(x(...shape));
const list = (data: (number | bigint)[], type?: TypeName, shape = [data.length]): TestTensor => ({
  shape,
  data,
  type,
});
const mapped = (tensor: TestTensor, f: (value: number) => number) => ({
  ...tensor,
  data: tensor.data.map((value) => f(Number(value))),
});
const positive = (...shape: number[]) => mapped(x(...shape), (value) => 1.05 + value);
const wide = () => list([-9, -3.3, -1, -0.2, 0, 0.01, 0.6, 1, 2.5, 7]);
const at = (...data: number[]) => stored(ints(...data));

describe("operators, against onnxruntime", () => {
  describe("functions of one value", () => {
    const anywhere =
      "Abs Neg Sign Floor Ceil Round Exp Erf Sin Cos Tan Atan Sinh Cosh Asinh Tanh Sigmoid Softplus Softsign Elu Selu Celu LeakyRelu ThresholdedRelu HardSigmoid HardSwish Mish Gelu Shrink";
    for (const op of anywhere.split(" ")) agrees(op, [wide()], { opset: 20 });
    for (const op of ["Sqrt", "Log", "Reciprocal"]) agrees(op, [list([0.003, 0.5, 1, 2, 90])]);
    for (const op of ["Asin", "Acos"]) agrees(op, [list([-1, -0.7, 0, 0.2, 0.999, 1])]);
    agrees("Atanh", [list([-0.99, 0, 0.3])]);
    agrees("Acosh", [list([1, 1.01, 30])]);
    agrees("Sin", [list([1000, -31.4])]);
    agrees("Round", [list([-2.5, -1.5, -0.5, 0.5, 1.5, 2.5, 2.5000002])]);
    agrees("Gelu", [wide()], { attributes: { approximate: "tanh" }, opset: 20 });
    agrees("Elu", [wide()], { attributes: { alpha: float(2) } });
    agrees("Clip", [wide(), stored(scalar(0)), stored(scalar(6))]);
    agrees("Clip", [wide(), undefined, scalar(0.5)]);
    agrees("Clip", [wide()], { attributes: { min: float(-0.3) }, opset: 10 });
  });

  describe("arithmetic", () => {
    agrees("Div", [x(2, 3), list([-0.3, 2, 0.05])]);
    agrees("Div", [x(4), stored(scalar(3))]);
    agrees("PRelu", [x(1, 2, 3), w(2, 1)]);
    for (const op of ["Max", "Min", "Sum", "Mean"]) agrees(op, [x(2, 3), x(3), w(2, 1)]);
    agrees("Mod", [wide(), stored(scalar(-1.5))], { attributes: { fmod: 1 } });
    for (const exponent of [0, 2, 3, -2]) agrees("Pow", [list([-2, 0.5, 3]), stored(scalar(exponent))]);
    for (const exponent of [0.5, 1.5, 0.3]) agrees("Pow", [list([0, 0.5, 3]), stored(scalar(exponent))]);
    agrees("Pow", [list([-2, -2, 0, 0, 1.5]), list([3, 2, 0, 2, -0.7])]);
    agrees("Pow", [stored(scalar(2)), list([-2, 0, 3], "int64")]);
    agrees("Einsum", [x(2, 3, 4), x(2, 4, 2)], { attributes: { equation: "bij, bjk -> bki" } });
    agrees("Einsum", [x(2, 3, 3)], { attributes: { equation: "...ii->...i" } });
    agrees("Einsum", [x(2, 3), w(3, 4), x(4)], { attributes: { equation: "ij,jk,k" } });
  });

  describe("integers and booleans", () => {
    const [a, b] = [list([7, -7, 7, -7, 6, 0], "int32"), list([2, 2, -2, -2, 3, 5], "int32")];
    for (const op of "Div Mod Max Less LessOrEqual Greater GreaterOrEqual Equal BitwiseAnd BitwiseOr BitwiseXor".split(
      " ",
    )) {
      agrees(op, [a, b], { opset: 18 });
    }
    agrees("Mod", [a, b], { attributes: { fmod: 1 } });
    agrees("BitwiseNot", [list([0, 200], "uint8")], { opset: 18 });
    agrees("Pow", [a, list([2, 3, 0, 1, 5, 4], "int32")]);
    agrees("Mul", [list([2 ** 30, -70_000], "int32"), list([6, 70_000], "int32")]);
    for (const direction of ["LEFT", "RIGHT"]) {
      agrees("BitShift", [list([1, 200, 255], "uint8"), list([0, 1, 7], "uint8")], {
        attributes: { direction },
      });
    }
    const [p, q] = [list([0, 0, 1, 1], "bool"), list([0, 1, 0, 1], "bool")];
    for (const op of ["And", "Or", "Xor"]) agrees(op, [p, q]);
    agrees("Where", [p, x(2, 4), w(4)]);
    for (const to of [3, 6, 9]) agrees("Cast", [wide()], { attributes: { to } });
    agrees("Cast", [list([300, -1], "int32")], { attributes: { to: 2 } });
    agrees("Less", [list([0.1, 0.1, 1e-30]), list([0.1, 0.10000001, 0])]);
    agrees("Greater", [list([0.1, 0.10000001, 0.099999994]), stored(scalar(0.1))]);
  });

  describe("reductions", () => {
    for (const kind of "Sum Mean Max Min Prod L1 L2 SumSquare LogSum LogSumExp".split(" ")) {
      agrees(`Reduce${kind}`, [positive(2, 3, 2), at(0, -1)], { attributes: { keepdims: 0 }, opset: 18 });
    }
    agrees("ReduceMean", [list([-7, 2, 1], "int32")]);
    agrees("ReduceMax", [x(2, 3)], { attributes: { axes: [1] }, opset: 11 });
    agrees("CumSum", [x(2, 5), stored(scalar(1, "int64"))], { attributes: { exclusive: 1, reverse: 1 } });
    agrees("Hardmax", [x(2, 3, 2)], { attributes: { axis: 1 } });
    agrees("TopK", [x(5, 2), at(3)], { attributes: { axis: 0, largest: 0 }, outputs: 2 });
  });

  describe("normalisations", () => {
    agrees("BatchNormalization", [x(2, 2, 3), w(2), w(2), w(2), stored(positive(2))]);
    agrees("InstanceNormalization", [x(1, 2, 5), w(2), w(2)]);
    agrees("GroupNormalization", [x(1, 4, 3), w(4), w(4)], { attributes: { num_groups: 2 }, opset: 21 });
    agrees("LayerNormalization", [x(2, 2, 3), w(2, 3), w(3)], { attributes: { axis: 1 }, outputs: 3 });
    agrees("LayerNormalization", [list([5, 5, 5, 1000, 1001, 1003], "float32", [2, 3]), w(3)]);
    agrees("RMSNormalization", [x(2, 4), w(4)], { opset: 23 });
    agrees("LpNormalization", [list([0, 0, 3, -4], "float32", [2, 2])]);
    agrees("MeanVarianceNormalization", [x(2, 2, 2, 2)]);
    agrees("LRN", [x(1, 4, 2, 2)], { attributes: { size: 3, alpha: float(2) } });
  });

  describe("images", () => {
    const transposed = (attributes: object) =>
      agrees("ConvTranspose", [x(1, 4, 3, 2), w(4, 1, 3, 2)], { attributes: { ...attributes } });
    transposed({});
    transposed({ strides: [2, 3], pads: [1, 0, 2, 1], output_padding: [1, 0], group: 2 });
    transposed({ dilations: [2, 1], strides: [2, 2] });
    transposed({ strides: [2, 2], auto_pad: "SAME_UPPER" });
    transposed({ strides: [2, 2], output_shape: [6, 4] });
    agrees("LpPool", [x(1, 1, 4, 4)], { attributes: { kernel_shape: [2, 2], p: 3 } });
    for (const storage_order of [0, 1]) {
      agrees("MaxPool", [x(1, 2, 3, 4)], {
        attributes: { kernel_shape: [2, 2], pads: [1, 1, 0, 0], storage_order },
        outputs: 2,
      });
    }
    for (const mode of ["nearest", "linear", "cubic"]) {
      for (const coordinate_transformation_mode of [
        "half_pixel",
        "pytorch_half_pixel",
        "align_corners",
        "asymmetric",
      ]) {
        agrees("Resize", [x(1, 1, 5, 3), undefined, undefined, at(1, 1, 3, 7)], {
          attributes: { mode, coordinate_transformation_mode },
        });
      }
    }
    agrees("Resize", [x(1, 1, 5, 3), stored(list([1, 1, 0.6, 1.5]))], { opset: 10 });
    agrees("Resize", [x(1, 1, 6, 6), undefined, stored(list([1, 1, 0.5, 0.5]))], {
      attributes: { mode: "linear", antialias: 1 },
      opset: 18,
    });
    agrees("Upsample", [x(1, 1, 2, 2)], {
      attributes: { scales: floats([1, 1, 2, 3]), mode: "linear" },
      opset: 7,
    });
    agrees("DepthToSpace", [x(1, 8, 1, 2)], { attributes: { blocksize: 2, mode: "CRD" } });
    agrees("SpaceToDepth", [x(1, 2, 2, 4)], { attributes: { blocksize: 2 } });
  });

  describe("indexing", () => {
    for (const keep of [(index: TestTensor) => index, stored]) {
      const index = (data: number[], shape: number[]) => keep(list(data, "int64", shape));
      agrees("Gather", [x(2, 4, 2), index([3, -4, 1, 1], [2, 2])], { attributes: { axis: 1 } });
      agrees("GatherElements", [x(3, 3), index([2, -1, 0, 1], [2, 2])]);
      agrees("GatherND", [x(2, 3, 2, 2), index([2, 1, -3, 0], [2, 2])], { attributes: { batch_dims: 1 } });
      agrees("ScatterElements", [x(3, 3), index([2, -3, 0, 1], [2, 2]), x(2, 2)], {
        attributes: { axis: 1 },
      });
      for (const reduction of ["add", "mul", "max", "min"]) {
        agrees("ScatterND", [x(3, 2), index([1, -1, 1], [3, 1]), x(3, 2)], {
          attributes: { reduction },
          opset: 18,
        });
      }
    }
    agrees("OneHot", [ints(0, -1, 7), stored(scalar(3, "int64")), stored(list([-0.5, 2]))], {
      attributes: { axis: 0 },
    });
    agrees("Slice", [x(4, 5), at(-1, 1), stored(ints(-(2n ** 63n), 2n ** 63n - 1n)), at(1, 0), at(-2, 2)]);
    agrees("Split", [x(2, 5)], { attributes: { axis: 1, num_outputs: 3 }, outputs: 3, opset: 18 });
    agrees("Tile", [x(2, 2), at(2, 3)]);
    agrees("Expand", [x(3, 1), at(2, 1, 2)]);
    agrees("Trilu", [x(2, 3, 3), stored(scalar(-1, "int64"))], { attributes: { upper: 0 } });
  });

  describe("sequences", () => {
    for (const [op, gates] of [
      ["RNN", 1],
      ["GRU", 3],
      ["LSTM", 4],
    ] as const) {
      const weights = (ways: number) => [w(ways, 2 * gates, 3), w(ways, 2 * gates, 2), w(ways, 4 * gates)];
      const outputs = op === "LSTM" ? 3 : 2;
      agrees(op, [x(3, 1, 3), ...weights(1)], { attributes: { hidden_size: 2, clip: float(0.5) }, outputs });
      agrees(op, [x(3, 2, 3), ...weights(2), list([3, 1], "int32"), x(2, 2, 2)], {
        attributes: { hidden_size: 2, direction: "bidirectional" },
        outputs,
      });
    }
    agrees("GRU", [x(2, 1, 3), w(1, 6, 3), w(1, 6, 2), w(1, 12)], {
      attributes: { hidden_size: 2, linear_before_reset: 1, direction: "reverse" },
    });
    agrees(
      "LSTM",
      [x(2, 1, 3), w(1, 8, 3), w(1, 8, 2), undefined, undefined, x(1, 1, 2), x(1, 1, 2), w(1, 6)],
      {
        attributes: {
          hidden_size: 2,
          input_forget: 1,
          activations: ["HardSigmoid", "Tanh", "Softsign"],
          activation_alpha: floats([0.3]),
          activation_beta: floats([0.4]),
        },
      },
    );
    agrees("Attention", [x(1, 2, 3, 2), x(1, 1, 3, 2), x(1, 1, 3, 2)], {
      attributes: { is_causal: 1 },
      opset: 23,
    });
    agrees("Attention", [x(1, 2, 4), x(1, 3, 4), x(1, 3, 4), list([1, 0, 1, 0, 1, 1], "bool", [2, 3])], {
      attributes: { q_num_heads: 2, kv_num_heads: 2 },
      opset: 23,
    });
    agrees("RotaryEmbedding", [x(1, 1, 2, 4), w(3, 2), w(3, 2), list([2, 0], "int64", [1, 2])], {
      opset: 23,
    });
  });

  describe("quantised models", () => {
    const [scale, zero] = [stored(scalar(0.05)), stored(scalar(3, "uint8"))];
    const bytes = (...shape: number[]) => ({
      ...mapped(x(...shape), (value) => Math.floor(20 + 20 * value)),
      type: "uint8" as const,
    });
    agrees("QuantizeLinear", [wide(), scale, stored(scalar(-5, "int8"))]);
    agrees(
      "QuantizeLinear",
      [list([1, 3, 5, -1], "float32", [2, 2]), stored(list([2, 0.25])), stored(list([9, 1], "uint8"))],
      { attributes: { axis: 0 } },
    );
    agrees("DequantizeLinear", [bytes(4), scale, zero]);
    agrees("DynamicQuantizeLinear", [list([1, -1, 0.5, -0.5, 0.1, 0, -0.3])], { outputs: 3 });
    agrees("MatMulInteger", [bytes(2, 3), stored(bytes(3, 2)), zero, zero]);
    agrees("ConvInteger", [bytes(1, 1, 3, 3), stored(bytes(2, 1, 2, 2)), zero], {
      attributes: { pads: [1, 1, 0, 0] },
    });
    agrees("QLinearMatMul", [
      bytes(2, 3),
      scale,
      zero,
      stored(bytes(3, 2)),
      scale,
      zero,
      stored(scalar(0.037)),
      zero,
    ]);
    agrees("QLinearConv", [
      bytes(1, 1, 3, 3),
      scale,
      zero,
      stored(bytes(2, 1, 2, 2)),
      scale,
      zero,
      stored(scalar(0.037)),
      zero,
      stored(list([9, -70], "int32")),
    ]);
  });
});
