// A proof as the EVM's pairing precompiles take it: eight big-endian words for A, B and C. BN254 (EIP-197)
// has 32-byte words and puts c1 before c0. BLS12-381 (EIP-2537) has 64-byte words and puts c0 first.
import type { CurveName } from "../circuit/field";
import { LemmaError } from "../support/errors";
import { CURVES, findCurve } from "./curves";
import { g1Json, g2Json } from "./formats/points";
import { parseBelow } from "./integers";
import type { Proof } from "./types";

interface Layout {
  readonly wordDigits: number;
  /** Where each of A.x, A.y, B.x.c0, B.x.c1, B.y.c0, B.y.c1, C.x, C.y goes. Its own inverse. */
  readonly order: readonly number[];
}

const LAYOUTS: Record<CurveName, Layout> = {
  bn254: { wordDigits: 64, order: [0, 1, 3, 2, 5, 4, 6, 7] },
  "bls12-381": { wordDigits: 128, order: [0, 1, 2, 3, 4, 5, 6, 7] },
};

/** The hex digits of one coordinate. */
export function wordDigitsOf(curve: CurveName): number {
  return LAYOUTS[curve].wordDigits;
}

export function encodeProof(proof: Proof): `0x${string}` {
  const curve = findCurve(({ snarkjsName }) => snarkjsName === proof.curve);
  if (curve === undefined) {
    throw new LemmaError("The proof names no known curve.", 'Its "curve" must be "bn128" or "bls12381".');
  }
  const { wordDigits, order } = LAYOUTS[curve.name];
  const { pi_a: a, pi_b: b, pi_c: c } = proof;
  const coordinates = [a[0], a[1], ...b[0], ...b[1], c[0], c[1]];
  const words = order.map((index) => {
    const value = parseBelow(coordinates[index], 16n ** BigInt(wordDigits));
    if (value === undefined) {
      throw new LemmaError("The proof has a coordinate that is not a decimal word.", "Prove again.");
    }
    return value.toString(16).padStart(wordDigits, "0");
  });
  return `0x${words.join("")}`;
}

/** Checks only the length. Whether the words are points is for `verify` to say. */
export function decodeProof(curve: CurveName, hex: string): Proof {
  const { wordDigits, order } = LAYOUTS[curve];
  if (hex.length !== 2 + order.length * wordDigits || !/^0x[0-9a-fA-F]*$/.test(hex)) {
    throw new LemmaError(
      `A Groth16 proof on ${curve} is 0x and ${(order.length * wordDigits) / 2} bytes in hex, and this is not.`,
      "Check that it was copied whole.",
    );
  }
  const words = order.map((index) => BigInt(`0x${hex.slice(2 + index * wordDigits).slice(0, wordDigits)}`));
  return {
    pi_a: g1Json(words.slice(0, 2)),
    pi_b: g2Json(words.slice(2, 6)),
    pi_c: g1Json(words.slice(6)),
    protocol: "groth16",
    curve: CURVES[curve].snarkjsName,
  };
}
