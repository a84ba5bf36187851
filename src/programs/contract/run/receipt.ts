import { isDeepStrictEqual } from "node:util";
import type { Hex } from "../../../receipt/names";
import { InvalidReceiptError } from "../../../receipt/outputs";
import { type Receipt, RECEIPT_VERSION } from "../../../receipt/receipt";
import type { Claim, SealedReceipt } from "../../../receipt/sealed";
import { outputsOf } from "../functions";
import type { Callable } from "./bound";

export function receiptOf(
  prover: Callable,
  { id, ...claim }: Claim & Pick<Receipt, "reads">,
  proof: Hex,
): SealedReceipt {
  const outputs = outputsOf(prover.function, claim.encoded);
  return {
    version: RECEIPT_VERSION,
    program: prover.program,
    id,
    outputs,
    ...claim,
    seal: { type: prover.seal, proof },
  };
}

/** All but the seal's own check. */
export function assertIsOf(prover: Callable, { seal, call, outputs, encoded }: SealedReceipt): void {
  if (seal.type !== prover.seal)
    throw new InvalidReceiptError(`its seal is ${seal.type}, not ${prover.seal}`);
  if (!isDeepStrictEqual(call, prover.call))
    throw new InvalidReceiptError("its Prover or function is not the program's");
  if (!isDeepStrictEqual({ ...outputs }, outputsOf(prover.function, encoded)))
    throw new InvalidReceiptError("its outputs are not the values that its seal binds");
}
