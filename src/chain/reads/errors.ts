import { LemmaError } from "../../support/errors";
import type { Read } from "./read";
import { nameOf } from "./value";

/** A read that claims what the chain does not hold. */
export class InvalidReadError extends LemmaError {
  override readonly name = "InvalidReadError";
  /** A clause, as `InvalidReceiptError` takes. */
  readonly reason: string;

  /** There is no `actual` where the location has no value at all. */
  constructor(
    readonly read: Read,
    readonly actual?: bigint,
  ) {
    const truth = actual === undefined ? "there is no such value" : `the chain has ${actual}`;
    const reason = `it reads ${nameOf(read)} as ${read.value}, but ${truth}`;
    super(`The receipt is not valid: ${reason}.`, "Do not rely on it. Ask its prover for a new one.");
    this.reason = reason;
  }
}
