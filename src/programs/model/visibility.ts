// Who sees a model's inputs, weights and outputs.

import type { TensorSpec } from "../../circuit/signature";
import { LemmaError, quote } from "../../support/errors";

/** The first of each is the default. */
export const VISIBILITIES = {
  inputs: ["private", "public", "committed"],
  weights: ["fixed", "private"],
  outputs: ["public", "committed", "class"],
} as const;

type Choice<Part extends keyof typeof VISIBILITIES> = (typeof VISIBILITIES)[Part][number];

export interface Visibility {
  /** For all inputs, or for each by name. One that is left out is private. */
  readonly inputs?: Choice<"inputs"> | Readonly<Record<string, Choice<"inputs">>>;
  readonly weights?: Choice<"weights">;
  readonly outputs?: Choice<"outputs">;
}

/** The defaults are spelt out too, or a key that shows more would match a program that states nothing. */
export function visibilitySettings(visibility: Visibility = {}): Record<string, string> {
  const { inputs = "private", weights = "fixed", outputs = "public" } = visibility;
  return {
    inputs: typeof inputs === "string" ? inputs : JSON.stringify(inputs, Object.keys(inputs).sort()),
    weights,
    outputs,
  };
}

export function markInputs(specs: readonly TensorSpec[], { inputs }: Visibility = {}): TensorSpec[] {
  const named = new Map(typeof inputs === "object" ? Object.entries(inputs) : []);
  const unknown = [...named.keys()].find((name) => !specs.some((spec) => spec.name === name));
  if (unknown !== undefined) {
    throw new LemmaError(
      `visibility.inputs names ${quote(unknown)}, which is not an input of the model.`,
      `Its inputs are ${specs.map(({ name }) => quote(name)).join(", ")}.`,
    );
  }
  return specs.map((spec) => {
    const visibility = typeof inputs === "object" ? named.get(spec.name) : inputs;
    return visibility === undefined || visibility === "private" ? spec : { ...spec, visibility };
  });
}

export function markOutputs(specs: readonly TensorSpec[], { outputs }: Visibility = {}): TensorSpec[] {
  return specs.map((spec) => (outputs === "committed" ? { ...spec, visibility: outputs } : spec));
}
