// Recurrent layers, unrolled over their sequence.

import { quote } from "../../../support/errors";
import { malformed, unsupported } from "../errors";
import { clip } from "../graph/math";
import { sequence } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import { type Activation, ACTIVATIONS } from "./activation";
import type { Call, Operator, Operators } from "./call";
import { matMul } from "./linear";
import { chunks, split } from "./slicing";

/** One step in one direction. */
interface Step {
  /** For each gate, what the input and its bias add. */
  readonly inputs: readonly Tensor[];
  /** What a hidden state and its bias add to a gate. */
  readonly recur: (gate: number, hidden: Tensor) => Tensor;
  readonly activations: readonly ((x: Tensor) => Tensor)[];
  readonly direction: number;
  /** The hidden state, then an LSTM's cell. */
  readonly states: readonly Tensor[];
}

interface Cell {
  readonly gates: number;
  readonly states: number;
  readonly activations: readonly string[];
  readonly next: (step: Step, call: Call) => Tensor[];
}

const RECURRENT_ACTIVATIONS: Readonly<Record<string, Activation>> = {
  ...ACTIVATIONS,
  Affine: (x, parameter) => x.mul(parameter("alpha", 1)).add(parameter("beta", 0)),
  ScaledTanh: (x, parameter) => x.mul(parameter("beta", 1)).apply("tanh").mul(parameter("alpha", 1)),
};

export const recurrent: Operators = {
  RNN: layer({
    gates: 1,
    states: 1,
    activations: ["Tanh"],
    next: ({ inputs, recur, activations: [f], states: [hidden] }) => [f(inputs[0].add(recur(0, hidden)))],
  }),

  GRU: layer({
    gates: 3,
    states: 1,
    activations: ["Sigmoid", "Tanh"],
    next: ({ inputs, recur, activations: [f, g], states: [hidden] }, call) => {
      const [update, reset] = [0, 1].map((gate) => f(inputs[gate].add(recur(gate, hidden))));
      const carried = call.flag("linear_before_reset")
        ? reset.mul(recur(2, hidden))
        : recur(2, reset.mul(hidden));
      const fresh = g(inputs[2].add(carried));
      return [fresh.add(update.mul(hidden.sub(fresh)))];
    },
  }),

  LSTM: layer({
    gates: 4,
    states: 2,
    activations: ["Sigmoid", "Tanh", "Tanh"],
    next: ({ inputs, recur, activations: [f, g, h], direction, states: [hidden, cell] }, call) => {
      const sum = (gate: number): Tensor => inputs[gate].add(recur(gate, hidden));
      const peepholes = call.optional(7)?.at(0, direction).reshape([3, -1]);
      const gate = (index: number, seen: Tensor): Tensor =>
        f(sum(index).add(peepholes?.at(0, index).mul(seen) ?? 0));
      const input = gate(0, cell);
      const forget = call.flag("input_forget") ? input.not() : gate(2, cell);
      const nextCell = forget.mul(cell).add(input.mul(g(sum(3))));
      return [gate(1, nextCell).mul(h(nextCell)), nextCell];
    },
  }),
};

function layer(cell: Cell): Operator {
  return (call) => {
    const batchFirst = call.flag("layout");
    const timeFirst = (tensor: Tensor): Tensor => tensor.permute(batchFirst ? [1, 0, 2] : [0, 1, 2]);
    const [x, weights, recurrence] = [timeFirst(call.input(0)), call.input(1), call.input(2)];
    const [[steps, batch], width] = [x.shape, call.int("hidden_size", recurrence.lengthOf(2))];
    if (steps === 0) throw malformed("The sequence is empty");
    const way = call.choice("direction", ["forward", "reverse", "bidirectional"]);
    const backwards = way === "bidirectional" ? [false, true] : [way === "reverse"];
    const activations = activationsOf(call, cell, backwards.length);
    const byGate = (tensor: Tensor, count = cell.gates): Tensor[] =>
      split(tensor, -1, chunks(count * width, width, count));

    const runs = backwards.map((backward, direction) => {
      const biases = byGate(
        call.optional(3)?.at(0, direction) ?? x.lift(0).expand([2 * cell.gates * width]),
        2 * cell.gates,
      );
      const inputs = byGate(weights.at(0, direction).permute([1, 0])).map((part, gate) =>
        matMul(x, part).add(biases[gate]),
      );
      const matrices = byGate(recurrence.at(0, direction).permute([1, 0]));
      const recur = (gate: number, hidden: Tensor): Tensor =>
        matMul(hidden, matrices[gate]).add(biases[cell.gates + gate]);
      let states = sequence(cell.states, 5).map((index) => {
        const initial = call.optional(index);
        return initial ? timeFirst(initial).at(0, direction) : x.lift(0).expand([batch, width]);
      });

      const outputs: Tensor[] = [];
      for (const time of backward ? sequence(steps).reverse() : sequence(steps)) {
        const step = {
          inputs: inputs.map((part) => part.at(0, time)),
          recur,
          activations: activations[direction],
          direction,
          states,
        };
        const next = cell.next(step, call);
        // Past its own length, a sequence keeps its state and gives zeros.
        const running = call.optional(4)?.greater(time).unsqueeze(-1);
        outputs[time] = running?.where(next[0], 0) ?? next[0];
        states = next.map((state, i) => running?.where(state, step.states[i]) ?? state);
      }
      return { all: Tensor.stack(outputs, 0), states };
    });

    const all = Tensor.stack(
      runs.map((run) => run.all),
      1,
    );
    const last = sequence(cell.states).map((i) =>
      timeFirst(
        Tensor.stack(
          runs.map(({ states }) => states[i]),
          0,
        ),
      ),
    );
    return [batchFirst ? all.moveAxis(2, 0) : all, ...last];
  };
}

/** For each direction, the cell's functions. Each takes the next alpha and beta, if it has any. */
function activationsOf(call: Call, cell: Cell, directions: number): Step["activations"][] {
  const count = cell.activations.length;
  const names = call.strings(
    "activations",
    sequence(directions).flatMap(() => cell.activations),
  );
  if (names.length < directions * count) throw malformed(`There are ${names.length} activations, too few`);
  const left: Record<string, number[]> = {
    alpha: [...call.floats("activation_alpha", [])],
    beta: [...call.floats("activation_beta", [])],
  };
  const limit = call.float("clip", Infinity);

  const functions = names.map((name, i) => {
    const [, activation] =
      Object.entries(RECURRENT_ACTIVATIONS).find(([key]) => key.toLowerCase() === name.toLowerCase()) ?? [];
    if (activation === undefined) throw unsupported(`The activation ${quote(name)} is not supported`);
    const own: Record<string, number> = {};
    // A trial on a constant hands out the parameters in the order of the names.
    activation(Tensor.of([0]), (key, fallback) => (own[key] = left[key].shift() ?? fallback));
    // An LSTM's last function reads the cell, which is not clipped.
    const bound = i % count === 2 ? Infinity : limit;
    return (x: Tensor): Tensor => activation(clip(x, -bound, bound), (key) => own[key]);
  });
  return sequence(directions, 0, count).map((first) => functions.slice(first, first + count));
}
