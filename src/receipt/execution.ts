import type { Assignment } from "../circuit/assignment";
import type { Circuit } from "../circuit/circuit";
import { unpack } from "../circuit/packing";
import type { Signature } from "../circuit/signature";
import { solve } from "../circuit/witness";
import { contextSignal } from "../groth16/solidity/context";
import { LemmaError } from "../support/errors";
import type { Hex } from "./names";
import { type Outputs, toOutputs } from "./outputs";

/** Runs a circuit on inputs that are already encoded. */
export function execute(
  { circuit, signature }: { circuit: Circuit; signature: Signature },
  inputs: readonly bigint[],
  context: Hex,
): { assignment: Assignment; outputs: Outputs } {
  const assignment = solve(circuit, [...inputs, contextSignal(context)]);
  const values = unpack(circuit.field, signature.outputs, assignment.publicSignals());
  return { assignment, outputs: toOutputs(signature.outputs, values) };
}

export function assertSatisfied(assignment: Assignment): void {
  const violation = assignment.firstViolation();
  if (violation === undefined) return;
  throw new LemmaError(
    `On this input, constraint ${violation} of the circuit does not hold.`,
    "Check the input. If it is an ordinary one, report this as a fault in Lemma.",
  );
}
