import * as math from "../graph/math";
import type { Tensor } from "../graph/tensor";
import type { Call, Operator, Operators } from "./call";
import { power } from "./power";

export const arithmetic: Operators = {
  Add: folding((a, b) => a.add(b)),
  Sum: folding((a, b) => a.add(b)),
  Sub: folding((a, b) => a.sub(b)),
  Mul: folding((a, b) => a.mul(b)),
  Div: folding(math.quotient),
  Pow: (call) => power(call.input(0), call.input(1)),
  Max: folding(math.maximum),
  Min: folding(math.minimum),
  Mean: (call) =>
    call
      .inputs()
      .reduce((a, b) => a.add(b))
      .div(call.inputs().length),

  Mod: (call) => {
    const [a, b] = call.inputs(2);
    return a.sub((call.flag("fmod") ? math.truncate : math.floor)([a, b]).mul(b));
  },

  Neg: (call) => call.input().neg().wrapped(),
  Abs: (call) => math.abs(call.input()).wrapped(),
  Sign: (call) => math.sign(call.input()),
  Reciprocal: (call) => math.reciprocal(call.input()),
  Sqrt: (call) => call.input().sqrt(),
  Floor: (call) => math.floor(math.fractionOf(call.input())),
  Ceil: (call) => math.ceil(math.fractionOf(call.input())),
  Round: (call) => math.round(math.fractionOf(call.input())),
  Clip: (call) => math.clip(call.input(), limit(call, 1, "min"), limit(call, 2, "max")),
};

function folding(join: (a: Tensor, b: Tensor) => Tensor): Operator {
  return (call) => call.inputs().reduce((a, b) => join(a, b).wrapped());
}

function limit(call: Call, index: number, name: string): Tensor | number | undefined {
  return call.has(name) ? call.float(name) : call.optional(index);
}
