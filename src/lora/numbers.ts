// Between floats and the whole numbers that a module's circuit multiplies. Every scale stays outside the
// circuit, so that it depends on shapes alone, and no activation is ever out of range.

import type { OutputValue } from "../receipt/outputs";
import { LemmaError, quote } from "../support/errors";
import { LIMITS } from "./limits";
import type { FloatModule } from "./peft";

/** The circuit holds each number to [−limit, limit). These are part of the published format. */
export const RANGES = { activation: 2 ** 15, weight: 2 ** 11, exponent: 2 ** 8 } as const;

/** A token's activations are `activations` · 2^exponent. */
export interface Token {
  readonly activations: readonly number[];
  readonly exponent: number;
}

/** The module's scaling · B · A is close to 2^exponent · b · a. */
export interface WholeModule {
  /** a and then b, each transposed, as the circuit takes them. */
  readonly weights: bigint[];
  readonly exponent: number;
}

export function roundModule({ name, inputs, outputs, rank, scaling, a, b }: FloatModule): WholeModule {
  // Each row of A fills the range, and its column of B makes up for that.
  const steps = Array.from(
    { length: rank },
    (_, k) => peakOf(a.subarray(k * inputs, (k + 1) * inputs)) / (RANGES.weight - 1),
  );
  const first = Array.from({ length: inputs * rank }, (_, i) => {
    const k = i % rank;
    return steps[k] === 0 ? 0 : a[k * inputs + Math.floor(i / rank)] / steps[k];
  });
  const second = Array.from({ length: rank * outputs }, (_, i) => {
    const k = Math.floor(i / outputs);
    return b[(i % outputs) * rank + k] * steps[k] * scaling;
  });
  const exponent = exponentFor(peakOf(second), RANGES.weight);
  if (exponent >= RANGES.exponent)
    throw new LemmaError(`The deltas of ${quote(name)} would overflow.`, "Check its lora_alpha.");
  const scaled = [...first, ...second.map((value) => value / 2 ** exponent)];
  return { weights: scaled.map((value) => BigInt(Math.round(value))), exponent };
}

/** Messages give places, and never values, which may be private. */
export function roundTokens(rows: readonly ArrayLike<number>[], features: number): Token[] {
  const count = Array.isArray(rows) ? rows.length : 0;
  if (count < 1 || count > LIMITS.tokensPerQuery) {
    throw new LemmaError(
      `The activations are for ${count} tokens.`,
      `Give a list of 1 to ${LIMITS.tokensPerQuery} rows, one for each token.`,
    );
  }
  return Array.from(rows, (row, token) => {
    if (row?.length !== features) {
      throw new LemmaError(
        `Token ${token} has ${row?.length ?? "no list of"} activations, and the module takes ${features}.`,
        "Give the module's input, one row for each token.",
      );
    }
    const values = Array.from(row);
    const bad = values.findIndex(
      (value) => typeof value !== "number" || !Number.isFinite(Math.fround(value)),
    );
    if (bad >= 0)
      throw new LemmaError(
        `Activation ${bad} of token ${token} is not a finite float32.`,
        "Check the input.",
      );
    const exponent = exponentFor(peakOf(values), RANGES.activation);
    return { activations: values.map((value) => Math.round(value / 2 ** exponent)), exponent };
  });
}

/** One row for each of the tokens, from a receipt's flat outputs. */
export function deltasOf(
  values: readonly OutputValue[],
  tokens: readonly Token[],
  { outputs, exponent }: { outputs: number; exponent: number },
): number[][] {
  return tokens.map((token, i) => {
    const unit = 2 ** (token.exponent + exponent);
    return values.slice(i * outputs, (i + 1) * outputs).map((value) => Number(value) * unit);
  });
}

/** The least at which `peak` rounds to less than `limit`. */
function exponentFor(peak: number, limit: number): number {
  return peak === 0 ? 0 : Math.max(-RANGES.exponent, Math.ceil(Math.log2(peak / (limit - 1))));
}

function peakOf(values: Iterable<number>): number {
  let peak = 0;
  for (const value of values) peak = Math.max(peak, Math.abs(value));
  return peak;
}
