// Groth's prover (https://eprint.iacr.org/2016/260, section 3.2), over a key that is read piece by piece.
import { SCALAR_BYTES } from "../circuit/field";
import { pointBytes, type Group } from "./curves";
import { decodeCoordinates, g1Json, g2Json } from "./formats/points";
import type { PointList } from "./formats/zkey";
import { readPieces, readTerms, type Zkey } from "./formats/zkey-reader";
import { encodeScalars } from "./integers";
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
  const totalBytes = Object.values(points).reduce((total, { length }) => total + length, 0);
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
  const sum = (group: Group, terms: readonly Term[]): Promise<Uint8Array> =>
    kernels.multiScalar(
      group,
      Buffer.concat(terms.map(([point]) => point)),
      Buffer.concat(terms.map(([, scalar]) => scalar)),
    );

  const pieceSize = Math.min(Math.max(key.wireCount, key.domainSize), MAX_G1_POINTS_PER_PIECE);
  const scratch = kernels.allocate(Math.ceil(pieceSize / 2) * pointBytes(curve, 2));
  const weighWitness = async (): Promise<Term[][]> => [
    await weigh("a", 1, witness, scratch),
    await weigh("b1", 1, witness, scratch),
    await weigh("b2", 2, witness, scratch),
    await weigh("privateWires", 1, witness.subarray((key.publicCount + 1) * SCALAR_BYTES), scratch),
  ];
  // Side by side, each keeps the cores busy while the other reads.
  const [[aSums, b1Sums, b2Sums, privateSums], quotient] = await both(
    weighWitness(),
    quotientScalars(kernels, key, witness),
  );
  const quotientSums = await weigh("quotient", 1, quotient, scratch);

  const [r, s] = [randomScalars(curve, 1), randomScalars(curve, 1)];
  const [a, b, unblindedB] = await Promise.all([
    sum(1, [[key.alpha1, ONE], ...aSums, [key.delta1, r]]),
    sum(2, [[key.beta2, ONE], ...b2Sums, [key.delta2, s]]),
    sum(1, [[key.beta1, ONE], ...b1Sums]),
  ]);
  // The paper's r·B − r·s·delta is r times B without its blinding.
  const c = await sum(1, [...privateSums, ...quotientSums, [a, s], [unblindedB, r]]);
  return {
    pi_a: g1Json(decodeCoordinates(curve, a)),
    pi_b: g2Json(decodeCoordinates(curve, b)),
    pi_c: g1Json(decodeCoordinates(curve, c)),
    protocol: "groth16",
    curve: curve.snarkjsName,
  };
}

async function quotientScalars(kernels: ProverKernels, key: Zkey, witness: Uint8Array): Promise<Uint8Array> {
  const a = kernels.allocate(key.domainSize * SCALAR_BYTES);
  const b = kernels.allocate(key.domainSize * SCALAR_BYTES);
  for await (const terms of readTerms(key)) await kernels.accumulateRows(terms, witness, a, b);
  await kernels.quotient(a, b);
  return a;
}

/** As `Promise.all`, but a failure waits for the other side, which is still reading the key. */
async function both<First, Second>(first: Promise<First>, second: Promise<Second>): Promise<[First, Second]> {
  await Promise.allSettled([first, second]);
  return Promise.all([first, second]);
}
