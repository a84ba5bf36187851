import { SCALAR_BYTES, type Field } from "../circuit/field";
import { LemmaError } from "../support/errors";
import { silentReporter, type Reporter } from "../support/reporter";
import { chooseKernels } from "./addon";
import { damaged } from "./formats/container";
import { isOnCurve } from "./formats/points";
import { readTerms, withZkey, type Zkey } from "./formats/zkey-reader";
import { isScalarBelow, littleEndian, scalarAt, viewOf } from "./integers";
import { proveWithKernels } from "./prover";
import type { Proof, ProofWithSignals } from "./types";

const STEP = "Proving";

/**
 * Proves with fresh blinding. `witness` has 32 little-endian bytes for each wire, and `field`, if given, is
 * the field that it was computed in. A key does not hold enough to tell whether the witness satisfies the
 * constraints: if it does not, the proof will not verify.
 */
export function proveWitness(
  zkey: string | Uint8Array,
  witness: Uint8Array,
  reporter: Reporter = silentReporter,
  field?: Field,
): Promise<ProofWithSignals> {
  return withZkey(zkey, async (key) => {
    checkWitness(key, witness, field);
    const publicSignals = publicSignalsOf(key, witness);
    const kernels = chooseKernels(key.curve, reporter);
    reporter.progress(STEP, 0);
    const proof = await (kernels === undefined
      ? proveWithoutAddon(key, zkey, witness)
      : proveWithKernels(kernels, key, witness, (fraction) => reporter.progress(STEP, fraction)));
    checkProofPoints(key, proof);
    reporter.progress(STEP, 1);
    return { proof, publicSignals };
  });
}

async function proveWithoutAddon(key: Zkey, zkey: string | Uint8Array, witness: Uint8Array): Promise<Proof> {
  // Reading the terms checks them, which snarkjs does not.
  const terms = readTerms(key);
  while (!(await terms.next()).done);
  const { proveWithSnarkjs } = await import("./fallback/snarkjs");
  return proveWithSnarkjs(key.curve, zkey, witness);
}

export function publicSignalsOf({ publicCount }: Zkey, witness: Uint8Array): string[] {
  return Array.from({ length: publicCount }, (_, index) => String(scalarAt(witness, index + 1)));
}

export function checkWitness(
  { curve, wireCount }: Zkey,
  witness: Uint8Array,
  field: Field | undefined,
): void {
  const remedy = "Compute the witness with the circuit that the key was made for.";
  if (field !== undefined && field.order !== curve.scalarOrder) {
    throw new LemmaError(`The witness is not over the field of the key's curve, ${curve.name}.`, remedy);
  }
  if (witness.length !== wireCount * SCALAR_BYTES) {
    throw new LemmaError(
      `The witness has ${witness.length / SCALAR_BYTES} values, and the key's circuit has ${wireCount} wires.`,
      remedy,
    );
  }
  if (scalarAt(witness, 0) !== 1n)
    throw new LemmaError("The witness does not begin with the constant 1.", remedy);
  const values = viewOf(witness);
  const order = viewOf(littleEndian(curve.scalarOrder, SCALAR_BYTES));
  for (let wire = 1; wire < wireCount; wire++) {
    if (!isScalarBelow(values, wire * SCALAR_BYTES, order)) {
      throw new LemmaError(`Value ${wire} of the witness is not below the field's order.`, remedy);
    }
  }
}

/** A damaged point that went into a sum takes the sum off the curve, so three checks cover all of them. */
function checkProofPoints({ curve, source }: Zkey, { pi_a, pi_b, pi_c }: Proof): void {
  const onCurve =
    isOnCurve(curve, 1, pi_a.map(BigInt)) &&
    isOnCurve(curve, 2, pi_b.flat().map(BigInt)) &&
    isOnCurve(curve, 1, pi_c.map(BigInt));
  if (!onCurve) throw damaged(source, "one of its points is not on the curve");
}
