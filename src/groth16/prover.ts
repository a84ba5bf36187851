// Groth's prover (https://eprint.iacr.org/2016/260, section 3.2), over a key that is read piece by piece.
import { SCALAR_BYTES } from "../circuit/field";
import { allocate } from "./addon";
import { pointBytes, type Group } from "./curves";
import { decodeCoordinates, g1Json, g2Json } from "./formats/points";
import type { PointList } from "./formats/zkey";
import { checkTerms, readPieces, readUncheckedTerms, type Zkey } from "./formats/zkey-reader";
import { encodeScalars, power, scalarAt } from "./integers";
import type { ProverKernels } from "./kernels";
import { randomScalars } from "./random";
import type { Proof } from "./types";

/** Larger pieces would cost memory and make a multi-scalar multiplication hardly any faster. */
const MAX_G1_POINTS_PER_PIECE = 1 << 20;
const ONE = encodeScalars([1n]);

type Term = readonly [point: Uint8Array, scalar: Uint8Array];

export async function proveWithKernels(
  kernels: ProverKernels,
  key: Zkey,
  witness: Uint8Array,
  onProgress: (fraction: number) => void,
): Promise<Proof> {
  const { curve, points } = key;
  const totalBytes = points.a.length + points.b2.length + points.privateWires.length + points.quotient.length;
  let doneBytes = 0;

  /** The partial sums of a list of the key's points, each times its scalar. */
  const weigh = async (
    list: PointList,
    group: Group,
    scalars: Uint8Array,
    scratch: Uint8Array,
  ): Promise<Term[]> => {
    const partialSums: Term[] = [];
    let offset = 0;
    for await (const piece of readPieces(key, points[list], scratch)) {
      const end = offset + (piece.length / pointBytes(curve, group)) * SCALAR_BYTES;
      partialSums.push([await kernels.multiScalar(group, piece, scalars.subarray(offset, end)), ONE]);
      offset = end;
      doneBytes += piece.length;
      onProgress(doneBytes / totalBytes);
    }
    return partialSums;
  };

  const pieceSize = Math.min(Math.max(key.wireCount, key.domainSize), MAX_G1_POINTS_PER_PIECE);
  const scratch = allocate(Math.ceil(pieceSize / 2) * pointBytes(curve, 2));
  const weighWitness = async (): Promise<Term[][]> => [
    await weigh("a", 1, witness, scratch),
    await weigh("b2", 2, witness, scratch),
    await weigh("privateWires", 1, witness.subarray((key.publicCount + 1) * SCALAR_BYTES), scratch),
  ];
  // Side by side, each keeps the cores busy while the other reads.
  const [[aSums, b2Sums, privateSums], quotient] = await both(
    weighWitness(),
    quotientScalars(kernels, key, witness),
  );
  const quotientSums = await weigh("quotient", 1, quotient, scratch);

  return blind(
    kernels,
    key,
    [[key.alpha1, ONE], ...aSums],
    [[key.beta2, ONE], ...b2Sums],
    [...privateSums, ...quotientSums],
  );
}

/**
 * Takes the terms of the proof (A, B, C) that has no blinding, and returns (t·A, (B + s·delta) / t, C + s·A).
 *
 * Its first two points are uniform and independent, and the verifier's equation fixes the third: the same
 * distribution as the paper's blinding gives. But the paper's needs B in G1 too, which is one more
 * multi-scalar multiplication over the witness.
 */
async function blind(
  kernels: ProverKernels,
  { curve, delta2 }: Zkey,
  aTerms: Term[],
  bTerms: Term[],
  cTerms: Term[],
): Promise<Proof> {
  const sum = (group: Group, terms: readonly Term[]): Promise<Uint8Array> =>
    kernels.multiScalar(
      group,
      Buffer.concat(terms.map(([point]) => point)),
      Buffer.concat(terms.map(([, scalar]) => scalar)),
    );
  const [s, t] = [randomScalars(curve, 1), randomScalars(curve, 1)];
  const overT = encodeScalars([power(scalarAt(t, 0), curve.scalarOrder - 2n, curve.scalarOrder)]);

  const [plainA, shiftedB] = await Promise.all([sum(1, aTerms), sum(2, [...bTerms, [delta2, s]])]);
  const [a, b, c] = await Promise.all([
    sum(1, [[plainA, t]]),
    sum(2, [[shiftedB, overT]]),
    sum(1, [...cTerms, [plainA, s]]),
  ]);
  return {
    pi_a: g1Json(decodeCoordinates(curve, a)),
    pi_b: g2Json(decodeCoordinates(curve, b)),
    pi_c: g1Json(decodeCoordinates(curve, c)),
    protocol: "groth16",
    curve: curve.snarkjsName,
  };
}

async function quotientScalars(kernels: ProverKernels, key: Zkey, witness: Uint8Array): Promise<Uint8Array> {
  const a = allocate(key.domainSize * SCALAR_BYTES);
  const b = allocate(key.domainSize * SCALAR_BYTES);
  for await (const terms of readUncheckedTerms(key)) {
    await kernels.accumulateRows(terms, witness, a, b).catch((error: unknown) => {
      // The kernel checks faster than JavaScript can, but does not say what it found.
      checkTerms(key, terms);
      throw error;
    });
  }
  await kernels.quotient(a, b);
  return a;
}

/** As `Promise.all`, but a failure waits for the other side, which is still reading the key. */
async function both<First, Second>(first: Promise<First>, second: Promise<Second>): Promise<[First, Second]> {
  await Promise.allSettled([first, second]);
  return Promise.all([first, second]);
}
