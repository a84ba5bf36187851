import { LemmaError } from "../support/errors";

/** An email or a web proof that shows nothing. */
export class NotGenuineError extends LemmaError {
  override readonly name = "NotGenuineError";
}

/** A request that is at fault itself. */
export class BadRequestError extends LemmaError {
  override readonly name = "BadRequestError";
}

/** `fault` follows "The email". */
export function badEmail(
  fault: string,
  remedy = "Save the original message again as an .eml file, and do not edit it.",
): NotGenuineError {
  return new NotGenuineError(`The email ${fault}.`, remedy);
}

/** `fault` follows "The web proof". */
export function badWebProof(fault: string, remedy = "Make it again."): NotGenuineError {
  return new NotGenuineError(`The web proof ${fault}.`, remedy);
}

/** For a package that few users need, and that is not installed with Lemma. */
export function missingPackage(name: string, version: string, purpose: string, cause: unknown): LemmaError {
  return new LemmaError(
    `${purpose} takes ${name}, which does not load.`,
    `Install it with: npm install --save-dev ${name}@${version}`,
    { cause },
  );
}
