import { float, ints, randomTensor, scalar } from "../../helpers/onnx";
import { agrees, stored } from "./harness";

let seed = 0;
const x = (...shape: number[]) => randomTensor(shape, ++seed);
const w = (...shape: number[]) => stored(x(...shape));

describe("a network's layers, against onnxruntime", () => {
  describe("arithmetic", () => {
    for (const op of ["Add", "Sub", "Mul"]) {
      agrees(op, [x(2, 3), x(2, 3)]);
      agrees(op, [x(2, 1, 3), w(4, 1)]);
      agrees(op, [w(), x(3)]);
    }
    agrees("Relu", [x(3, 4)]);
    agrees("Relu", [{ shape: [3], data: [-1, 0, 1] }]);
  });

  describe("products", () => {
    agrees("Gemm", [x(1, 1), w(1, 1), w(1)]);
    agrees("Gemm", [x(2, 3), w(3, 4)]);
    agrees("Gemm", [x(3, 2), w(4, 3), w(2, 1)], { attributes: { transA: 1, transB: 1 } });
    agrees("Gemm", [x(2, 3), x(3, 4), x(2, 4)], { attributes: { alpha: float(0.3), beta: float(-2) } });
    agrees("MatMul", [x(3), w(3)]);
    agrees("MatMul", [x(3), w(2, 3, 4)]);
    agrees("MatMul", [w(2, 4, 3), x(3)]);
    agrees("MatMul", [x(2, 1, 2, 3), x(3, 3, 2)]);
  });

  describe("convolution", () => {
    agrees("Conv", [x(1, 2, 5, 6), w(3, 2, 3, 2), w(3)]);
    agrees("Conv", [x(2, 1, 7), w(2, 1, 3)], { attributes: { strides: [2], pads: [2, 1] } });
    agrees("Conv", [x(1, 1, 3, 4, 3), w(2, 1, 2, 2, 2)]);
    agrees("Conv", [x(1, 4, 5, 5), w(6, 2, 2, 2), w(6)], { attributes: { group: 2, dilations: [2, 1] } });
    agrees("Conv", [x(1, 3, 4, 4), w(3, 1, 3, 3)], { attributes: { group: 3, pads: [1, 0, 2, 1] } });
    agrees("Conv", [x(1, 1, 4, 4), x(1, 1, 2, 2)]);
    for (const auto_pad of ["SAME_UPPER", "SAME_LOWER", "VALID"]) {
      agrees("Conv", [x(1, 1, 6, 5), w(1, 1, 3, 2)], { attributes: { auto_pad, strides: [2, 1] } });
    }
  });

  describe("pooling", () => {
    for (const op of ["MaxPool", "AveragePool"]) {
      const pool = (shape: number[], attributes: object) =>
        agrees(op, [x(...shape)], { attributes: { ...attributes }, opset: 19 });
      pool([2, 2, 4, 4], { kernel_shape: [2, 2], strides: [2, 2] });
      pool([1, 1, 7], { kernel_shape: [3], pads: [2, 1] });
      pool([1, 1, 5, 6], { kernel_shape: [2, 3], strides: [2, 2], ceil_mode: 1 });
      pool([1, 1, 5], { kernel_shape: [2], strides: [2], pads: [1, 1], ceil_mode: 1 });
      pool([1, 1, 6, 6], { kernel_shape: [2, 3], dilations: [2, 2], pads: [1, 1, 1, 1] });
      pool([1, 1, 5, 5], { kernel_shape: [2, 2], auto_pad: "SAME_LOWER" });
      pool([1, 1, 3, 3, 3], { kernel_shape: [2, 2, 2] });
    }
    const padded = { kernel_shape: [3, 3], pads: [1, 2, 1, 0], count_include_pad: 1 };
    agrees("AveragePool", [x(1, 1, 4, 4)], { attributes: padded });
    agrees("MaxPool", [{ shape: [1, 1, 3], data: [-3, -2, -1] }], {
      attributes: { kernel_shape: [2], pads: [1, 1] },
    });
    agrees("GlobalAveragePool", [x(2, 3, 3, 3)]);
    agrees("GlobalMaxPool", [x(1, 2, 5)]);
  });

  describe("movement", () => {
    agrees("Reshape", [x(2, 3, 4), stored(ints(0, -1, 2))]);
    for (const axis of [0, 1, -1, 3]) agrees("Flatten", [x(2, 3, 2)], { attributes: { axis } });
    agrees("Transpose", [x(2, 3, 4)]);
    agrees("Transpose", [x(2, 3, 4)], { attributes: { perm: [1, 2, 0] } });
    agrees("Squeeze", [x(1, 3, 1)]);
    agrees("Squeeze", [x(1, 3, 1), stored(ints(-1))]);
    agrees("Unsqueeze", [x(2, 3)], { attributes: { axes: [3, 0] }, opset: 11 });
    agrees("Concat", [x(2, 1, 2), w(2, 3, 2), x(2, 2, 2)], { attributes: { axis: -2 } });
    agrees("Pad", [x(2, 3)], { attributes: { pads: [1, 0, 0, 2], value: float(0.3) }, opset: 10 });
    agrees("Pad", [x(2, 3), stored(ints(1, -1)), scalar(0.7), stored(ints(-1))], { opset: 18 });
    for (const mode of ["reflect", "edge", "wrap"]) {
      agrees("Pad", [x(3, 4), stored(ints(1, 2, 2, 3))], { attributes: { mode }, opset: 19 });
    }
  });

  describe("choosing a class", () => {
    agrees("Softmax", [randomTensor([2, 10], 1, 12)]);
    agrees("Softmax", [x(2, 3, 2)], { attributes: { axis: 1 } });
    agrees("Softmax", [x(2, 3, 2)], { opset: 11 });
    agrees("Softmax", [{ shape: [3], data: [1000, 1001, -1000] }]);
    agrees("LogSoftmax", [randomTensor([2, 5], 2, 5)]);
    const ties = { shape: [2, 4], data: [0.1, 0.7, 0.7, 0.1, 0, 0, 0, 0] };
    for (const op of ["ArgMax", "ArgMin"]) {
      agrees(op, [x(3, 4, 2)], { attributes: { axis: 1, keepdims: 0 } });
      agrees(op, [ties], { attributes: { axis: -1 } });
      agrees(op, [ties], { attributes: { axis: 1, select_last_index: 1 } });
    }
  });
});
