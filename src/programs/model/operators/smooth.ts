import { abs, reciprocal, square } from "../graph/math";
import type { Tensor } from "../graph/tensor";
import type { Operator, Operators } from "./call";

export const smooth: Operators = {
  Exp: unary((x) => x.apply("exp")),
  Expm1: unary((x) => unlessTiny(x, x.apply("exp").sub(1))),
  Log: unary((x) => x.apply("log")),
  Log1p: unary((x) => unlessTiny(x, x.add(1).apply("log"))),
  Erf: unary((x) => x.apply("erf")),

  Sin: unary((x) => sine(x, 0)),
  Cos: unary((x) => sine(x, 1 / 4)),
  Tan: unary((x) => sine(x, 0).div(sine(x, 1 / 4))),
  Asin: unary(arcSine),
  Acos: unary((x) =>
    arcSine(x)
      .neg()
      .add(Math.PI / 2),
  ),
  Atan: unary((x) => {
    // Beyond ±1, atan x is ±π/2 − atan(1 / x).
    const side = x.greater(1).sub(x.less(-1));
    const far = side.equal(0).not();
    const near = far.where(x.lift(-1), x).div(far.where(x, 1));
    return near.apply("atan").add(side.mul(Math.PI / 2));
  }),

  Sinh: unary((x) => x.apply("exp").sub(x.neg().apply("exp")).div(2)),
  Cosh: unary((x) => x.apply("exp").add(x.neg().apply("exp")).div(2)),
  Asinh: unary((x) => {
    const size = abs(x).add(square(x).add(1).sqrt()).apply("log");
    return size.mul(x.less(0).mul(-2).add(1));
  }),
  Acosh: unary((x) => x.add(square(x).sub(1).sqrt()).apply("log")),
  Atanh: unary((x) =>
    x
      .add(1)
      .mul(reciprocal(x.neg().add(1)))
      .apply("log")
      .div(2),
  ),
};

function unary(f: (x: Tensor) => Tensor): Operator {
  return (call) => f(call.input());
}

/** Near 0 these functions are x itself, which a sum with 1 would lose. */
function unlessTiny(x: Tensor, otherwise: Tensor): Tensor {
  return abs(x)
    .less(2 ** -20)
    .where(x, otherwise);
}

function sine(x: Tensor, turnsAhead: number): Tensor {
  return x
    .div(2 * Math.PI)
    .add(turnsAhead)
    .apply("sineOfTurns");
}

/** Half the angle has a tangent within ±1. */
function arcSine(x: Tensor): Tensor {
  const cosine = square(x).neg().add(1).sqrt();
  return x.div(cosine.add(1)).apply("atan").mul(2);
}
