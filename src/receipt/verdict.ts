// What checking a receipt tells a user: what the task `verify` and the library share.

import type { Side } from "../circuit/statement";
import { faultOf } from "./check";
import type { Key } from "./key";
import type { Hex } from "./names";
import { faultOfOpening, loadOpening, valuesIn } from "./opening";
import type { Setup } from "./origin";
import type { Outputs } from "./outputs";
import { isOneParty } from "./provenance";
import type { Receipt } from "./receipt";

/** An invalid receipt's verdict has none of its values, so that they cannot be used by mistake. */
export type Verdict = { valid: false; seal: "groth16"; reason: string } | Accepted;

interface Accepted extends Pick<
  Receipt,
  "program" | "id" | "inputs" | "outputs" | "commitments" | "context"
> {
  valid: true;
  seal: "groth16";
  setup: Setup;
  /** Whether one party may have made the key, and so could forge proofs. */
  oneParty: boolean;
  weightsCommitment?: Hex;
  /** The values behind the commitments that the opening opens. */
  opened?: Partial<Record<Side, Outputs>>;
}

export async function verdictOn(key: Key, receipt: Receipt, openingFile?: string): Promise<Verdict> {
  const seal = "groth16";
  const opening = openingFile === undefined ? undefined : await loadOpening(openingFile);
  const { inputs, outputs, commitments, context } = receipt;
  const reason =
    (await faultOf(key, receipt)) ?? (opening && faultOfOpening(key, commitments ?? {}, opening));
  if (reason !== undefined) return { valid: false, seal, reason };
  const { program, id, setup, weightsCommitment } = key;
  return {
    valid: true,
    seal,
    program,
    id,
    setup,
    oneParty: isOneParty(key),
    ...(inputs && { inputs }),
    outputs,
    ...(commitments && { commitments }),
    ...(weightsCommitment && { weightsCommitment }),
    context,
    ...(opening && { opened: valuesIn(opening) }),
  };
}
