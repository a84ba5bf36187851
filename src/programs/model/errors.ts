import { LemmaError } from "../../support/errors";

/** The file breaks the rules of ONNX. */
export function malformed(problem: string): LemmaError {
  return new LemmaError(`${problem}.`, "Export the model again, and check it with onnx.checker.");
}

/** Valid ONNX that no circuit of Lemma's can follow. */
export function unsupported(problem: string, remedy = "Export the model without it."): LemmaError {
  return new LemmaError(`${problem}.`, remedy);
}
