// What one proof says: for `tokens` rows of whole activations, and their exponents, these whole deltas.
// A query of more tokens takes several proofs, and the last is filled with rows of zeros.

import { isDeepStrictEqual } from "node:util";
import type { Signature } from "../circuit/signature";
import { sha256 } from "../receipt/key";
import type { Hex } from "../receipt/names";
import type { Token } from "./numbers";

/** All that a module's circuit depends on. */
export interface Shape {
  readonly tokens: number;
  readonly inputs: number;
  readonly rank: number;
  readonly outputs: number;
}

/** One proof's part of a query. */
export interface Batch {
  /** Without the filling. */
  readonly tokens: readonly Token[];
  /** In the circuit's order. */
  readonly inputs: { readonly activations: number[]; readonly exponents: number[] };
  readonly context: Hex;
}

/** Each context follows from the user's nonce and the batch's place, so no receipt serves twice. */
export function batchesOf(shape: Shape, all: readonly Token[], nonce: Hex): Batch[] {
  const filling: Token = { activations: Array<number>(shape.inputs).fill(0), exponent: 0 };
  return Array.from({ length: Math.ceil(all.length / shape.tokens) }, (_, index) => {
    const tokens = all.slice(index * shape.tokens, (index + 1) * shape.tokens);
    const rows = Array.from({ length: shape.tokens }, (_, i) => tokens[i] ?? filling);
    return {
      tokens,
      inputs: {
        activations: rows.flatMap(({ activations }) => activations),
        exponents: rows.map(({ exponent }) => exponent),
      },
      context: hashOf(["lemma-lora-context-1", nonce, index]),
    };
  });
}

/** Whether a key's receipts can be read as this shape's. Only an audit shows what its circuit computes. */
export function fitsShape(signature: Signature, { tokens, inputs, rank, outputs }: Shape): boolean {
  const shown = [...signature.inputs, ...signature.outputs];
  return (
    signature.contextless === undefined &&
    isDeepStrictEqual(
      shown.map(({ name, shape, fractionBits, visibility }) => [name, shape, fractionBits, visibility]),
      [
        ["activations", [tokens, inputs], 0, "public"],
        ["exponents", [tokens], 0, "public"],
        ["deltas", [tokens, outputs], 0, undefined],
      ],
    ) &&
    isDeepStrictEqual(
      signature.weights?.map(({ shape }) => shape),
      [[inputs * rank], [rank * outputs]],
    )
  );
}

export function groupByShape<T extends Shape>(modules: readonly T[]): T[][] {
  const groups = new Map<string, T[]>();
  for (const module of modules) {
    const shape = [module.tokens, module.inputs, module.rank, module.outputs].join();
    groups.set(shape, [...(groups.get(shape) ?? []), module]);
  }
  return [...groups.values()];
}

export function hashOf(json: unknown): Hex {
  return `0x${sha256([Buffer.from(JSON.stringify(json))])}`;
}
