import { createHash } from "node:crypto";
import { Builder } from "../../circuit/builder";
import type { Field } from "../../circuit/field";
import { assertionLabel } from "../../circuit/witness";
import { LemmaError } from "../../support/errors";

const MAX_CONSTRAINTS = 2 ** 24;

/**
 * One circuit as it is being written. It hashes each operation, and that hash is the circuit's identity:
 * it follows the files that the source imports, ignores comments, and outlives a change to the gadgets.
 */
export class Sheet {
  readonly builder: Builder;
  readonly #hash = createHash("sha256");
  #values = 0;

  constructor(field: Field) {
    this.builder = new Builder(field);
  }

  nextId(): number {
    return this.#values++;
  }

  record(operation: string, ...operands: (string | number | bigint | { sheet: Sheet; id: number })[]): void {
    if (this.builder.constraintCount > MAX_CONSTRAINTS) {
      throw new LemmaError(
        `The circuit has over ${MAX_CONSTRAINTS} constraints, the limit.`,
        "Make it smaller.",
      );
    }
    const words = operands.map((operand) => {
      if (typeof operand !== "object") return String(operand);
      if (operand.sheet === this) return { value: operand.id };
      throw new LemmaError(
        "A value from another circuit is used in this one.",
        "Keep values inside `build`.",
      );
    });
    this.#hash.update(JSON.stringify([operation, ...words]));
  }

  /** Says what is false if the constraints that follow cannot be met. */
  expect(claim: string): void {
    this.builder.label(assertionLabel(claim));
  }

  digest(): string {
    return this.#hash.digest("hex");
  }
}
