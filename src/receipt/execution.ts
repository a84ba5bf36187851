import type { Assignment } from "../circuit/assignment";
import { randomSalt } from "../circuit/commitment";
import type { Field } from "../circuit/field";
import { type Signature, tensorsOf } from "../circuit/signature";
import { committedSpecs, type Front, publicSpecs, readStatement, type Side } from "../circuit/statement";
import { solve } from "../circuit/witness";
import { contextSignal } from "../groth16/solidity/context";
import { LemmaError } from "../support/errors";
import { type Key, loadCircuit } from "./key";
import type { Hex } from "./names";
import { bySide, commitmentsIn, openedOf, type Opening, type Salts } from "./opening";
import { type Outputs, toOutputs } from "./outputs";
import type { CompiledProgram } from "./program";
import type { Receipt } from "./receipt";
import { loadWeights } from "./weights";

export type Runnable = Pick<CompiledProgram, "circuit" | "signature" | "weights">;

export interface Execution extends Outcome {
  readonly assignment: Assignment;
}

export interface Outcome {
  /** All of them, committed ones too. */
  readonly outputs: Outputs;
  /** What a receipt may say. */
  readonly shown: Pick<Receipt, "inputs" | "outputs" | "commitments">;
  readonly opening: Opening;
}

export async function loadRunnable(key: Key): Promise<Runnable> {
  return { weights: await loadWeights(key), circuit: await loadCircuit(key), signature: key.signature };
}

/** Runs a circuit on inputs that are already encoded. Each commitment with no salt given gets a new one. */
export function execute(
  { circuit, signature, weights }: Runnable,
  inputs: readonly bigint[],
  context: Hex,
  inputSalts?: Salts,
): Execution {
  const { values, outcomeOf } = prepareRun(
    circuit.field,
    { signature, weights },
    { inputs, context, inputSalts },
  );
  const assignment = solve(circuit, values);
  return { assignment, ...outcomeOf(assignment) };
}

/** All of a circuit's inputs, and what to make of it once it is solved. */
export function prepareRun(
  field: Field,
  { signature, weights }: Omit<Runnable, "circuit">,
  run: { inputs: readonly bigint[]; context: Hex; inputSalts?: Salts; drawSalt?: (field: Field) => bigint },
): { values: bigint[]; outcomeOf: (front: Front) => Outcome } {
  const { inputs, context, inputSalts, drawSalt = randomSalt } = run;
  const salts = committedSpecs(signature).map(
    ({ side, spec }) => (side === "inputs" ? inputSalts?.get(spec.name) : undefined) ?? drawSalt(field),
  );
  if (weights) salts.push(weights.salt ?? drawSalt(field));
  return {
    values: [...inputs, ...(weights?.values ?? []), ...salts, contextSignal(context)],
    outcomeOf: (front) => readOutcome(field, signature, { inputs, salts }, front),
  };
}

function readOutcome(
  field: Field,
  signature: Signature,
  { inputs, salts }: Record<"inputs" | "salts", readonly bigint[]>,
  front: Front,
): Outcome {
  const committed = committedSpecs(signature);
  const { outputs, commitments } = readStatement(field, signature, front);
  const tensors = {
    inputs: tensorsOf(signature.inputs, inputs),
    outputs: tensorsOf(signature.outputs, outputs),
  };
  const publicValues = (side: Side): Outputs => {
    const specs = publicSpecs(signature, side);
    return toOutputs(
      specs,
      specs.flatMap((spec) => tensors[side].get(spec)!),
    );
  };
  const opening = bySide(
    committed.map(({ side, spec }, i) => [
      side,
      spec.name,
      openedOf(commitments[i], salts[i], spec, tensors[side].get(spec)!),
    ]),
  );
  const shown = {
    ...(publicSpecs(signature, "inputs").length > 0 && { inputs: publicValues("inputs") }),
    outputs: publicValues("outputs"),
    ...(committed.length > 0 && { commitments: commitmentsIn(opening) }),
  };
  return { outputs: toOutputs(signature.outputs, outputs), shown, opening };
}

export function assertSatisfied(assignment: Assignment): void {
  const violation = assignment.firstViolation();
  if (violation === undefined) return;
  throw new LemmaError(
    `On this input, constraint ${violation} of the circuit does not hold.`,
    "Check the input. If it is an ordinary one, report this as a fault in Lemma.",
  );
}
