import { outputsOf } from "../../src/programs/contract/functions";
import type { Hex } from "../../src/receipt/names";
import { type Receipt, RECEIPT_VERSION } from "../../src/receipt/receipt";
import type { Claim, SealedReceipt } from "../../src/receipt/sealed";
import type { Callable } from "./build";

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
