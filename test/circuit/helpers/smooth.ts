import {
  exponential,
  type FixedFunction,
  levelling,
  logarithm,
  sineOfTurns,
} from "../../../src/circuit/gadgets/smooth";

export interface Smooth {
  readonly name: string;
  make(outputBits: number): FixedFunction;
  exact(x: number): number;
  /** Whether x must be accepted. All else must be refused. */
  accepts?(x: number): boolean;
  /** The error, as a share of the result, that may replace one last place. */
  relativeError?(outputBits: number): number;
}

const sigmoid = (x: number): number => 1 / (1 + Math.exp(-x));

/** A series of positive terms, so that nothing cancels. */
function erf(x: number): number {
  if (Math.abs(x) > 6) return Math.sign(x);
  let total = 0;
  for (let n = 0, term = x; total + term !== total; n++, term *= (2 * x * x) / (2 * n + 1)) total += term;
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * total;
}

function exp(name: string, below: number, precisionOf: (bits: number) => number): Smooth {
  return {
    name,
    make: (bits) => exponential(bits, precisionOf(bits), below),
    exact: Math.exp,
    accepts: (x) => x < Math.ceil(below),
    relativeError: (bits) => 2 ** -precisionOf(bits),
  };
}

export const SMOOTH: readonly Smooth[] = [
  { name: "sigmoid", make: (bits) => levelling(sigmoid, bits), exact: sigmoid },
  { name: "tanh", make: (bits) => levelling(Math.tanh, bits), exact: Math.tanh },
  { name: "erf", make: (bits) => levelling(erf, bits), exact: erf },
  exp("exp up to 0", 2 ** -30, (bits) => bits),
  exp("exp below 20", 20, (bits) => Math.min(bits, 16)),
  { name: "log", make: logarithm, exact: Math.log, accepts: (x) => x > 0 },
  { name: "sine", make: sineOfTurns, exact: (turns) => Math.sin(2 * Math.PI * (turns % 1)) },
];
