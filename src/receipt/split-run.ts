// Running and proving with a split key, one part in memory at a time.

import type { Assignment } from "../circuit/assignment";
import { randomSalt } from "../circuit/commitment";
import { type Field, scalarField } from "../circuit/field";
import type { Part } from "../circuit/split";
import { Relay } from "../circuit/split/relay";
import { UnsatisfiedError } from "../circuit/witness";
import { decodeProof, encodeProof } from "../groth16/seal";
import { encodeSplitSeal } from "../groth16/split-seal";
import { verify } from "../groth16/verify";
import { type Reporter, within } from "../support/reporter";
import { proveChecked } from "./checked-proof";
import { Checkpoint } from "./checkpoint";
import { assertSatisfied, type Outcome, prepareRun } from "./execution";
import { damaged, type Key, PROVING_KEY_FILE } from "./key";
import type { Hex } from "./names";
import type { Salts } from "./opening";
import { type KeyPart, loadPart, partsOf, splitKeyOf } from "./parts";
import { loadWeights } from "./weights";

interface Run {
  readonly inputs: readonly bigint[];
  readonly context: Hex;
  readonly inputSalts?: Salts;
}

/** Solves each part in turn, and hands it to `use`. */
export async function runParts(
  key: Key,
  { inputs, context, inputSalts }: Run,
  use: (assignment: Assignment, part: KeyPart & Part, index: number) => void | Promise<void>,
  drawSalt: (field: Field) => bigint = randomSalt,
): Promise<Outcome & { links: bigint[] }> {
  const field = scalarField(key.curve);
  const program = { signature: key.signature, weights: await loadWeights(key) };
  const { values, outcomeOf } = prepareRun(field, program, { inputs, context, inputSalts, drawSalt });
  const relay = new Relay(
    values,
    Array.from({ length: key.links! }, () => drawSalt(field)),
  );
  const solvePart = async (stored: KeyPart, index: number): Promise<void> => {
    const part = await loadPart(stored);
    await use(relay.solve(part), { ...stored, ...part }, index);
  };
  for (const [index, stored] of partsOf(key).entries()) await solvePart(stored, index);
  const { front, links } = relay.finish();
  return { ...outcomeOf(front), links };
}

/** Each part's proof has passed verification. Clear the checkpoint once they are stored. */
export async function proveParts(
  key: Key,
  run: Run,
  reporter: Reporter,
): Promise<Outcome & { proof: Hex; checkpoint: Checkpoint }> {
  const count = key.parts!.length;
  const checkpoint = await Checkpoint.open(key, [
    run.context,
    ...run.inputs,
    ...[...(run.inputSalts ?? [])].flat(),
  ]);
  if (checkpoint.proofs.length > 0) {
    reporter.note(`An earlier run proved ${checkpoint.proofs.length} of the ${count} parts: taking that up.`);
  }
  const proofs: Hex[] = [];
  let isSaved = true;

  const provePart = async (assignment: Assignment, part: KeyPart, index: number): Promise<void> => {
    const holds = async (proof: Hex): Promise<boolean> =>
      verify(part.verifyingKey, assignment.publicSignals(), decodeProof(key.curve, proof));
    const earlier = checkpoint.proofs.at(index);
    if (earlier !== undefined && (await holds(earlier).catch(() => false))) return void proofs.push(earlier);

    const made = await proveChecked(part, assignment.toBytes(), within(reporter, index, count));
    proofs.push(encodeProof(made));
    if (!(await holds(proofs[index]))) {
      assertSatisfied(assignment);
      throw damaged(part.folder, `proofs from its ${PROVING_KEY_FILE} do not pass its verifying key`);
    }
    if (isSaved && !(isSaved = await checkpoint.save(proofs))) {
      reporter.note("Progress cannot be saved beside the key, so an interrupted proof would start again.");
    }
  };
  const { links, ...outcome } = await runParts(key, run, provePart, (field) =>
    checkpoint.nextSalt(field),
  ).catch(async (error: unknown) => {
    // No later run can get further on this input.
    if (error instanceof UnsatisfiedError) await checkpoint.clear();
    throw error;
  });
  return { ...outcome, checkpoint, proof: encodeSplitSeal(splitKeyOf(key)!, { links, proofs }) };
}
