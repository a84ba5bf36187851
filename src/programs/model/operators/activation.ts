import { lessThan } from "../graph/float32";
import { abs, clip } from "../graph/math";
import type { Operand, Tensor } from "../graph/tensor";
import type { Call, Operators } from "./call";

/** Gives a parameter by its name, or the fallback. */
export type Parameters = (name: string, fallback: number) => number;
export type Activation = (x: Tensor, parameter: Parameters) => Tensor;

/** Those that a recurrent layer can name too. */
export const ACTIVATIONS: Readonly<Record<string, Activation>> = {
  Relu: (x) => x.relu(),
  Tanh: (x) => x.apply("tanh"),
  Sigmoid: (x) => x.apply("sigmoid"),
  LeakyRelu: (x, parameter) => leaky(x, parameter("alpha", 0.01)),
  ThresholdedRelu: (x, parameter) => lessThan(x.lift(parameter("alpha", 1)), x).where(x, 0),
  HardSigmoid: (x, parameter) => clip(x.mul(parameter("alpha", 0.2)).add(parameter("beta", 0.5)), 0, 1),
  Elu: (x, parameter) => elu(x, parameter("alpha", 1)),
  Softsign: (x) => x.div(abs(x).add(1)),
  Softplus: softplus,
};

export const activation: Operators = {
  ...Object.fromEntries(
    Object.entries(ACTIVATIONS).map(([name, f]) => [
      name,
      (call: Call) => f(call.input(), (key, fallback) => call.float(key, fallback)),
    ]),
  ),

  PRelu: (call) => leaky(call.input(0), call.input(1)).wrapped(),
  Selu: (call) =>
    elu(call.input(), call.float("alpha", 1.6732632423543772)).mul(call.float("gamma", 1.0507009873554805)),
  Celu: (call) => {
    const [x, alpha] = [call.input(), call.float("alpha", 1)];
    const below = x.neg().relu().div(-alpha);
    return x.relu().add(
      below
        .apply(alpha > 0 ? "decay" : "exp")
        .sub(1)
        .mul(alpha),
    );
  },
  HardSwish: (call) => call.input().mul(clip(call.input().div(6).add(0.5), 0, 1)),
  Mish: (call) => call.input().mul(softplus(call.input()).apply("tanh")),
  Swish: swish,
  SwiGLU: (call) => swish(call).mul(call.input(1)),
  Gelu: gelu,
  GeGLU: (call) => gelu(call).mul(call.input(1)),

  Shrink: (call) => {
    const [x, bias, limit] = [call.input(), call.float("bias", 0), call.float("lambd", 0.5)];
    return x
      .less(-limit)
      .where(x.add(bias), x.greater(limit).where(x.sub(bias), 0))
      .wrapped();
  },
};

/** With one range check, where a ReLU for each side would take two. */
function leaky(x: Tensor, slope: Operand): Tensor {
  const positive = x.relu();
  return positive.add(x.sub(positive).mul(slope));
}

function elu(x: Tensor, alpha: number): Tensor {
  return x.relu().add(x.neg().relu().neg().apply("decay").sub(1).mul(alpha));
}

function softplus(x: Tensor): Tensor {
  const size = abs(x);
  return x.add(size).div(2).add(size.neg().apply("softplus"));
}

function swish(call: Call): Tensor {
  return call.input().mul(call.input().mul(call.float("alpha", 1)).apply("sigmoid"));
}

function gelu(call: Call): Tensor {
  const x = call.input();
  const gate =
    call.choice("approximate", ["none", "tanh"]) === "none"
      ? x.mul(Math.SQRT1_2).apply("erf")
      : x
          .mul(x.mul(x).mul(0.044715).add(1))
          .mul(Math.sqrt(2 / Math.PI))
          .apply("tanh");
  return x.mul(gate.add(1)).div(2);
}
