import { malformed, unsupported } from "../errors";
import { boundsOf, type DataType, isInteger } from "../graph/data-type";
import { lessThan } from "../graph/float32";
import { fractionOf, truncate } from "../graph/math";
import { sequence } from "../graph/shape";
import { Tensor } from "../graph/tensor";
import { dataTypeOf } from "../onnx/tensor";
import type { Call, Operator, Operators } from "./call";
import { gather } from "./gather";

type Gate = (a: Tensor, b: Tensor) => Tensor;

const and: Gate = (a, b) => a.mul(b);
const or: Gate = (a, b) => a.where(b.lift(1), b);
const xor: Gate = (a, b) => a.where(b.not(), b);

export const logic: Operators = {
  Less: binary(lessThan),
  Greater: binary((a, b) => lessThan(b, a)),
  LessOrEqual: binary((a, b) => lessThan(b, a).not()),
  GreaterOrEqual: binary((a, b) => lessThan(a, b).not()),
  Equal: binary((a, b) => a.equal(b)),

  Not: (call) => call.input().not(),
  And: binary(and),
  Or: binary(or),
  Xor: binary(xor),
  Where: (call) => call.input(0).where(call.input(1), call.input(2)),

  BitwiseNot: (call) => call.input().neg().sub(1).wrapped(),
  BitwiseAnd: bitwise(and),
  BitwiseOr: bitwise(or),
  BitwiseXor: bitwise(xor),
  BitShift: (call) => {
    const [x, count] = call.inputs(2);
    const bits = bitsOf(x);
    // A shift that is negative, or as wide as the type, moves every bit out.
    const capped = count.less(0).where(bits, count.less(bits).where(count, bits));
    const factor = gather(Tensor.of(sequence(bits + 1).map((k) => 2 ** k)), capped.below(bits + 1), 0);
    return call.choice("direction", ["LEFT", "RIGHT"]) === "LEFT"
      ? x.mul(factor).wrapped()
      : x.floorDiv(factor);
  },

  // A circuit holds only finite numbers, so these can be true of constants alone.
  IsNaN: (call) => testConstants(call.input(), Number.isNaN),
  IsInf: (call) => {
    const [negative, positive] = [call.flag("detect_negative", true), call.flag("detect_positive", true)];
    return testConstants(
      call.input(),
      (value) => (negative && value === -Infinity) || (positive && value === Infinity),
    );
  },

  Cast: (call) => cast(call, dataTypeOf(call.int("to"))),
  CastLike: (call) => cast(call, call.input(1).type),
};

function binary(gate: Gate): Operator {
  return (call) => gate(call.input(0), call.input(1));
}

function bitwise(gate: Gate): Operator {
  return (call) => {
    let rests = call.inputs(2);
    let result = rests[0].lift(0);
    for (const bit of sequence(bitsOf(rests[0]))) {
      const halves = rests.map((rest) => rest.floorDiv(2));
      const [a, b] = rests.map((rest, i) => rest.sub(halves[i].mul(2)).below(2));
      const weight = bit === bitsOf(result) - 1 && result.type.startsWith("int") ? -(2 ** bit) : 2 ** bit;
      [result, rests] = [result.add(gate(a, b).mul(weight)), halves];
    }
    return result;
  };
}

function bitsOf({ type }: Tensor): number {
  if (isInteger(type)) return boundsOf(type).bits;
  throw malformed(`A ${type} has no bits to work on`);
}

function testConstants({ known, shape }: Tensor, test: (value: number) => boolean): Tensor {
  return known
    ? Tensor.of(
        known.map((value) => Number(test(value))),
        shape,
        "bool",
      )
    : Tensor.of([0], [], "bool").expand(shape);
}

function cast(call: Call, type: DataType): Tensor {
  // These bear only on 8-bit floats.
  call.ignore("saturate", "round_mode");
  const x = call.input();
  if (x.type === type || !isInteger(type)) return x.as(type);
  if (type.endsWith("int4") && !isInteger(x.type)) {
    throw unsupported("Runtimes disagree on casting a float to 4 bits", "Use QuantizeLinear.");
  }
  return type === "bool" ? x.equal(0).not() : truncate(fractionOf(x)).as(type).wrapped();
}
