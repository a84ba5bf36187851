import { sizeOf } from "../../../circuit/signature";
import { sequence } from "../graph/shape";
import type { Tensor } from "../graph/tensor";
import type { Call, Operator, Operators } from "./call";

export const reduction: Operators = {
  ArgMax: (call) => placeOfLargest(call, call.input()),
  ArgMin: (call) => placeOfLargest(call, call.input().neg()),
  Softmax: rowByRow(softmax),
  LogSoftmax: rowByRow((x) => {
    const gaps = belowLargest(x);
    return gaps.sub(gaps.apply("decay").sum().apply("log").unsqueeze(-1));
  }),
};

/** Along the last axis. */
export function softmax(x: Tensor): Tensor {
  const weights = belowLargest(x).apply("decay");
  return weights.div(weights.sum().unsqueeze(-1));
}

function belowLargest(x: Tensor): Tensor {
  return x.sub(x.max().unsqueeze(-1));
}

function placeOfLargest(call: Call, x: Tensor): Tensor {
  const axis = call.axis(0);
  const rows = x.moveAxis(axis, -1);
  const last = x.shape[axis] - 1;
  const places = call.flag("select_last_index")
    ? rows
        .along(-1, sequence(last + 1, last, -1))
        .argMax()
        .neg()
        .add(last)
    : rows.argMax();
  return call.flag("keepdims", true) ? places.unsqueeze(axis) : places;
}

/** Before opset 13, a row is all that lies from the axis on. */
function rowByRow(transform: (rows: Tensor) => Tensor): Operator {
  return (call) => {
    const x = call.input();
    if (call.opset >= 13) return transform(x.moveAxis(call.axis(-1), -1)).moveAxis(-1, call.axis(-1));
    const axis = call.axis(Math.min(1, x.rank - 1));
    return transform(x.reshape([sizeOf(x.shape.slice(0, axis)), sizeOf(x.shape.slice(axis))])).reshape(
      x.shape,
    );
  };
}
