// Salted commitments to tensors: a Poseidon sponge of width 5. Its first element, the capacity, starts as
// a tag. The other four absorb the salt and then the packed values, and the second is the result.

import { createHash, randomBytes } from "node:crypto";
import type { Builder } from "./builder";
import type { Element } from "./elements";
import type { Field } from "./field";
import { permute, permuteValues } from "./gadgets/poseidon";
import { constant, ZERO } from "./int";
import { pack, packElements } from "./packing";
import type { TensorSpec } from "./signature";

const RATE = 4;

/** What a commitment is to. Tensors' names are no part of it. */
export interface Subject {
  /** Keeps a commitment made for one purpose from passing for another. */
  readonly domain: string;
  readonly specs: readonly TensorSpec[];
}

/** The commitment, in a circuit. Unsatisfiable unless each value is in its tensor's range. */
export function commit(
  builder: Builder,
  subject: Subject,
  values: readonly Element[],
  salt: Element,
): Element {
  const words = [salt, ...packElements(builder, subject.specs, values)];
  let state: Element[] = [constant(tagOf(subject)), ...Array<Element>(RATE).fill(ZERO)];
  for (let at = 0; at < words.length; at += RATE) {
    const block = [ZERO, ...words.slice(at, at + RATE)];
    const absorbed = state.map((x, i) => builder.elements.combine([x, block[i] ?? ZERO], [1n, 1n]));
    state = permute(builder, absorbed);
  }
  return state[1];
}

/** The same commitment outside a circuit, or undefined if the values or the salt are out of range. */
export function commitmentOf(
  field: Field,
  subject: Subject,
  values: readonly bigint[],
  salt: bigint,
): bigint | undefined {
  const packed = pack(field, subject.specs, values);
  if (packed === undefined || salt < 0n || salt >= field.order) return undefined;
  const words = [salt, ...packed];
  let state = [tagOf(subject), ...Array<bigint>(RATE).fill(0n)];
  for (let at = 0; at < words.length; at += RATE) {
    const block = [0n, ...words.slice(at, at + RATE)];
    const absorbed = state.map((x, i) => x + (block[i] ?? 0n));
    state = permuteValues(field, absorbed);
  }
  return state[1];
}

/** Twice the bits that the field has, so that the remainder has no bias to speak of. */
export function randomSalt({ order }: Field): bigint {
  return BigInt(`0x${randomBytes(64).toString("hex")}`) % order;
}

/** Covers all that turns words back into numbers. It fixes their count, so the last block needs no padding. */
function tagOf({ domain, specs }: Subject): bigint {
  const layout = specs.map(({ shape, fractionBits, min, max }) => [shape, fractionBits, `${min}`, `${max}`]);
  const text = JSON.stringify(["lemma-commitment-1", domain, layout]);
  return BigInt(`0x${createHash("sha256").update(text).digest("hex")}`) >> 8n;
}
