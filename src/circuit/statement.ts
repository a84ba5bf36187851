// What a proof says about a run. This file fixes the order of a circuit's inputs and signals:
//
//   inputs:  the inputs' values, the private weights, a salt for each commitment, the context
//   signals: the public inputs and outputs, packed; the commitments; the context
//
// Commitments are in the order: each committed input, each committed output, the weights.

import type { Assignment } from "./assignment";
import type { Builder } from "./builder";
import { commit, type Subject } from "./commitment";
import type { Element } from "./elements";
import { type Field, reduce } from "./field";
import { packElements, packingOf, publishPacked, unpack } from "./packing";
import { type Signature, type TensorSpec, tensorsOf } from "./signature";

export const SIDES = ["inputs", "outputs"] as const;
export type Side = (typeof SIDES)[number];

/** A solved circuit's public wires, and the retained ones after them. */
export type Front = Pick<Assignment, "publicSignals" | "get">;

/** The tensors whose values a receipt shows. */
export function publicSpecs(signature: Signature, side: Side): TensorSpec[] {
  return signature[side].filter((spec) => visibilityOf(spec, side) === "public");
}

/** The tensors that a receipt has a commitment to, in the order of their signals. */
export function committedSpecs(signature: Signature): { side: Side; spec: TensorSpec; subject: Subject }[] {
  return SIDES.flatMap((side) =>
    signature[side]
      .filter(({ visibility }) => visibility === "committed")
      .map((spec) => ({ side, spec, subject: { domain: side, specs: [spec] } })),
  );
}

export function weightsSubject(specs: readonly TensorSpec[]): Subject {
  return { domain: "weights", specs };
}

export function visibilityOf(spec: TensorSpec, side: Side): "private" | "public" | "committed" {
  return spec.visibility ?? (side === "inputs" ? "private" : "public");
}

/** Ends a circuit whose inputs so far are the signature's inputs and then its weights. Values are flat. */
export function publishStatement(
  builder: Builder,
  signature: Signature,
  values: Record<Side | "weights", readonly Element[]>,
): void {
  const { elements } = builder;
  const valuesOf = (side: Side, spec: TensorSpec): Element[] =>
    tensorsOf(signature[side], values[side]).get(spec)!;

  for (const side of SIDES) {
    for (const spec of publicSpecs(signature, side)) publishPacked(builder, [spec], valuesOf(side, spec));
  }
  for (const { side, spec, subject } of committedSpecs(signature)) {
    const tensor = valuesOf(side, spec);
    elements.publish(commit(builder, subject, tensor, elements.input()));
    if (side === "outputs") for (const word of packElements(builder, [spec], tensor)) elements.retain(word);
  }
  if (signature.weights)
    elements.publish(commit(builder, weightsSubject(signature.weights), values.weights, elements.input()));
  builder.publishInput();
}

/** The flat values of all the outputs, committed ones too, and every commitment. */
export function readStatement(
  field: Field,
  signature: Signature,
  assignment: Front,
): { outputs: bigint[]; commitments: bigint[] } {
  const wordsOf = (specs: readonly TensorSpec[]): number =>
    packingOf(field, specs).reduce((total, { signalCount }) => total + signalCount, 0);
  const signals = assignment.publicSignals();
  const next = { shown: 1 + wordsOf(publicSpecs(signature, "inputs")), retained: 1 + signals.length };
  const outputs = signature.outputs.flatMap((spec) => {
    const place = spec.visibility === "committed" ? "retained" : "shown";
    const words = Array.from({ length: wordsOf([spec]) }, () => reduce(field, assignment.get(next[place]++)));
    return unpack(field, [spec], words);
  });
  return { outputs, commitments: signals.slice(next.shown - 1, -1) };
}
