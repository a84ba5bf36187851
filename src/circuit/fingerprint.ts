// Makes a list of any length public through three signals. contracts/Groth16Seal.sol explains it, and has the other half.

import type { Builder } from "./builder";
import type { Element } from "./elements";
import { type Field, reduce } from "./field";
import { permute } from "./gadgets/poseidon";
import { constant, ZERO } from "./int";
import type { Signature } from "./signature";

const RATE = 4;

/** Publishes the list's Poseidon digest, its fingerprint, and the next input, which is the verifier's own hash of it. */
export function publishFingerprint(builder: Builder, list: readonly Element[]): void {
  const { elements } = builder;
  const add = (a: Element, b: Element = ZERO): Element => elements.combine([a, b], [1n, 1n]);
  let state: Element[] = [constant(BigInt(list.length)), ...Array<Element>(RATE).fill(ZERO)];
  for (let at = 0; at < list.length; at += RATE)
    state = permute(
      builder,
      state.map((x, i) => (i === 0 ? x : add(x, list[at + i - 1]))),
    );
  const [digest, theirs] = [state[1], elements.input()];
  const point = add(digest, theirs);
  const fingerprint = list.reduceRight((total, element) => elements.multiply(total, point, element), ZERO);
  for (const signal of [digest, fingerprint, theirs]) elements.publish(signal);
}

export function fingerprintOf(field: Field, list: readonly bigint[], digest: bigint, theirs: bigint): bigint {
  return list.reduceRight((total, element) => reduce(field, total * (digest + theirs) + element), 0n);
}

/** To a generated verifier, the third signal is that of a context. */
export function fingerprintSignature({ order }: Field): Signature {
  const spec = { type: "field", shape: [], fractionBits: 0, min: 0n, max: order - 1n } as const;
  return { inputs: [], outputs: ["digest", "fingerprint"].map((name) => ({ name, ...spec })) };
}
