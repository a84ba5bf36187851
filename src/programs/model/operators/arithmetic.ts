import type { Operators } from "./call";

export const arithmetic: Operators = {
  Add: (call) => call.input(0).add(call.input(1)).wrapped(),
  Sub: (call) => call.input(0).sub(call.input(1)).wrapped(),
  Mul: (call) => call.input(0).mul(call.input(1)).wrapped(),
  Relu: (call) => call.input().relu(),
};
