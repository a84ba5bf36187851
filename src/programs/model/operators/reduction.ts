import { sizeOf } from "../../../circuit/signature";
import * as math from "../graph/math";
import { axisIn, sequence } from "../graph/shape";
import type { Tensor } from "../graph/tensor";
import type { Call, Operator, Operators } from "./call";

/** Works along the last axis. */
type RowFunction = (rows: Tensor) => Tensor;

const product = (a: Tensor, b: Tensor): Tensor => a.mul(b).wrapped();

export const reduction: Operators = {
  ReduceSum: reducing((rows) => rows.sum()),
  ReduceMean: reducing(math.mean),
  ReduceMax: reducing((rows) => rows.max()),
  ReduceMin: reducing((rows) => rows.neg().max().neg()),
  ReduceProd: reducing((rows) => math.foldPairs(rows, 1, product)),
  ReduceL1: reducing((rows) => math.abs(rows).sum()),
  ReduceL2: reducing((rows) => math.square(rows).sum().sqrt()),
  ReduceSumSquare: reducing((rows) => math.square(rows).sum()),
  ReduceLogSum: reducing((rows) => rows.sum().apply("log")),
  ReduceLogSumExp: reducing(math.logSumExp),

  CumSum: running(0, (a, b) => a.add(b).wrapped()),
  CumProd: running(1, product),

  ArgMax: (call) => placeOfLargest(call, call.input()),
  ArgMin: (call) => placeOfLargest(call, call.input().neg()),
  Softmax: rowByRow(math.softmax),
  LogSoftmax: rowByRow(math.logSoftmax),
  Hardmax: rowByRow((rows) => math.oneHot(rows.argMax(), rows.lengthOf(-1)).as(rows.type)),
};

/** Folds the given axes, and leaves each with length 1. */
export function reduce(x: Tensor, axes: readonly number[], fold: RowFunction): Tensor {
  const folded = new Set(axes.map((axis) => axisIn(x.rank, axis)));
  const kept = sequence(x.rank).filter((axis) => !folded.has(axis));
  const lengths = (list: Iterable<number>): number[] => Array.from(list, (axis) => x.shape[axis]);
  const rows = x.permute([...kept, ...folded]).reshape([...lengths(kept), sizeOf(lengths(folded))]);
  return fold(rows).reshape(x.shape.map((length, axis) => (folded.has(axis) ? 1 : length)));
}

function reducing(fold: RowFunction): Operator {
  return (call) => {
    const x = call.input();
    const [given, keepsAxes] = [call.list("axes", 1, []), call.flag("keepdims", true)];
    const axes =
      call.flag("noop_with_empty_axes") || given.length > 0
        ? given.map((axis) => axisIn(x.rank, axis))
        : sequence(x.rank);
    const result = reduce(x, axes, fold).wrapped();
    return keepsAxes ? result : result.reshape(x.shape.filter((_, axis) => !axes.includes(axis)));
  };
}

/** Each round doubles how far back a value reaches. */
function running(neutral: number, join: (a: Tensor, b: Tensor) => Tensor): Operator {
  return (call) => {
    const x = call.input();
    const axis = axisIn(x.rank, call.fixed(1)?.[0] ?? NaN);
    const [length, direction] = [x.shape[axis], call.flag("reverse") ? 1 : -1];
    const earlier = (values: Tensor, by: number): Tensor =>
      values.along(axis, sequence(length, direction * by), neutral);
    let result = earlier(x, call.flag("exclusive") ? 1 : 0);
    for (let reach = 1; reach < length; reach *= 2) result = join(result, earlier(result, reach));
    return result;
  };
}

function placeOfLargest(call: Call, x: Tensor): Tensor {
  const axis = call.axis(0);
  const rows = x.moveAxis(axis, -1);
  const last = x.shape[axis] - 1;
  const places = call.flag("select_last_index") ? rows.flip(-1).argMax().neg().add(last) : rows.argMax();
  return call.flag("keepdims", true) ? places.unsqueeze(axis) : places;
}

/** Before opset 13, a row is all that lies from the axis on. */
function rowByRow(transform: RowFunction): Operator {
  return (call) => {
    const x = call.input();
    if (call.opset >= 13) return transform(x.moveAxis(call.axis(-1), -1)).moveAxis(-1, call.axis(-1));
    const axis = call.axis(Math.min(1, x.rank - 1));
    return transform(x.reshape([sizeOf(x.shape.slice(0, axis)), sizeOf(x.shape.slice(axis))])).reshape(
      x.shape,
    );
  };
}
