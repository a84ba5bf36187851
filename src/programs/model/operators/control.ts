// Branches, loops and lists. A circuit has one shape, so loops are unrolled, and their lengths must be known.

import { malformed, unsupported } from "../errors";
import { axisIn, sequence } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import { asTensor, type Operators, TensorList, type Value } from "./call";
import { chunks, split } from "./slicing";

export const control: Operators = {
  If: (call) => {
    const condition = call.input().reshape([]);
    const [yes, no] = [call.subgraph("then_branch"), call.subgraph("else_branch")];
    if (condition.known) return (condition.known[0] ? yes : no)([]);
    const others = no([]);
    return yes([]).map((value, i) => {
      if (value instanceof TensorList)
        throw unsupported("A result is a list, and the model's inputs choose it");
      const [a, b] = [value, asTensor(others[i])];
      if (a.shape.join() === b.shape.join()) return condition.where(a, b);
      throw unsupported("The branches give different shapes, and the model's inputs choose between them");
    });
  },

  Loop: (call) => {
    const [body, most] = [call.subgraph("body"), call.fixed(0)?.[0] ?? Infinity];
    let [condition, carried] = [call.optional(1), call.values(2)];
    const rows: Value[][] = [];
    const goesOn = (): boolean => {
      if (condition === undefined || condition.known) return condition?.known?.[0] !== 0;
      throw unsupported(
        "The model's inputs decide when the loop ends",
        "Export it with a fixed number of rounds.",
      );
    };
    while (rows.length < most && goesOn()) {
      const [more, ...rest] = body([
        Tensor.of([rows.length], [], "int64"),
        condition ?? Tensor.of([1], [], "bool"),
        ...carried,
      ]);
      condition &&= asTensor(more);
      rows.push(rest.slice(carried.length));
      carried = rest.slice(0, carried.length);
    }
    return [...carried, ...columnsOf(rows).map((column) => Tensor.stack(column, 0))];
  },

  Scan: (call) => {
    if (call.opset < 9)
      throw unsupported("Scan is not supported before opset 9", "Export with a later opset.");
    const [body, count] = [call.subgraph("body"), call.int("num_scan_inputs")];
    if (count < 1 || count > call.inputs().length) throw malformed(`The node cannot scan ${count} inputs`);
    const [inAxes, inBackward, outAxes, outBackward] = [
      "input_axes",
      "input_directions",
      "output_axes",
      "output_directions",
    ].map((name) => call.ints(`scan_${name}`, []));
    const scanned = call
      .inputs()
      .slice(-count)
      .map((x, i) => x.moveAxis(inAxes[i] ?? 0, 0))
      .map((x, i) => (inBackward[i] ? x.flip(0) : x));
    let states: Value[] = call.inputs().slice(0, -count);
    const rows = sequence(scanned[0].shape[0]).map((time) => {
      const results = body([...states, ...scanned.map((x) => x.at(0, time))]);
      states = results.slice(0, states.length);
      return results.slice(states.length);
    });
    return [
      ...states,
      ...columnsOf(rows).map((column, i) =>
        Tensor.stack(outBackward[i] ? column.reverse() : column, outAxes[i] ?? 0),
      ),
    ];
  },

  SequenceEmpty: (call) => {
    call.ignore("dtype");
    return new TensorList([]);
  },
  SequenceConstruct: (call) => new TensorList(call.inputs()),
  SequenceLength: (call) => Tensor.of([call.tensorList().length], [], "int64"),
  SequenceAt: (call) => call.tensorList()[axisIn(call.tensorList().length, call.fixed(1)?.[0] ?? NaN)],
  SequenceErase: (call) => {
    const items = call.tensorList();
    return new TensorList(items.toSpliced(axisIn(items.length, call.fixed(1)?.[0] ?? -1), 1));
  },
  SequenceInsert: (call) => {
    const items = call.tensorList();
    return new TensorList(items.toSpliced(call.fixed(2)?.[0] ?? items.length, 0, call.input(1)));
  },

  SplitToSequence: (call) => {
    const [x, axis, keepsAxis] = [call.input(), call.axis(0), call.flag("keepdims", true)];
    const given = call.fixed(1);
    const parts = split(
      x,
      axis,
      given && call.input(1).rank > 0 ? given : chunks(x.shape[axis], given?.[0] ?? 1),
    );
    return new TensorList(given || keepsAxis ? parts : parts.map((part) => part.at(axis, 0)));
  },

  ConcatFromSequence: (call) =>
    Tensor[call.flag("new_axis") ? "stack" : "concat"](call.tensorList(), call.int("axis")),
};

function columnsOf(rows: readonly (readonly Value[])[]): Tensor[][] {
  return (rows[0] ?? []).map((_, column) => rows.map((row) => asTensor(row[column])));
}
