/** The smooth functions that have a table. All others are composed of these. */
export const FUNCTIONS = {
  exp: Math.exp,
  /** For operands that are never positive, which keeps the table short. */
  decay: Math.exp,
  log: (x: number): number => (x > 0 ? Math.log(x) : NaN),
  tanh: Math.tanh,
  sigmoid: (x: number): number => 1 / (1 + Math.exp(-x)),
  erf,
  /** For x ≤ 0. */
  softplus: (x: number): number => Math.log1p(Math.exp(x)),
  /** For −1 ≤ x ≤ 1. */
  atan: Math.atan,
  sineOfTurns: (x: number): number => Math.sin(2 * Math.PI * x),
} as const;

export type FunctionName = keyof typeof FUNCTIONS;

/** By the series 2/√π · e^(−x²) · Σ 2ⁿ · x^(2n+1) / (2n+1)!!, whose terms never cancel. */
function erf(x: number): number {
  if (!(Math.abs(x) < 6)) return Math.sign(x);
  let sum = 0;
  for (let term = x, n = 1; sum + term !== sum; n++) {
    sum += term;
    term *= (2 * x * x) / (2 * n + 1);
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}
