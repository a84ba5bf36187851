// What a dishonest prover can make of an honest proof, as the verifier takes it.

import { expect } from "chai";
import { ethers } from "hardhat";
import { type CurveName, invert, scalarField } from "../../../src/circuit/field";
import { CURVES } from "../../../src/groth16/curves";
import { g1Json, g2Json } from "../../../src/groth16/formats/points";
import { type G1Point, type G2Point, pairingOf, parseG1, parseG2 } from "../../../src/groth16/pairing";
import { decodeProof, encodeProof } from "../../../src/groth16/seal";

/** Where each point starts among a proof's eight words. */
const [A, B, C] = [0, 2, 6];

export interface Points {
  readonly a: G1Point;
  readonly b: G2Point;
  readonly c: G1Point;
}

export function pointsOf(curve: CurveName, proof: string): Points {
  const { pi_a, pi_b, pi_c } = decodeProof(curve, proof);
  const of = CURVES[curve];
  return { a: parseG1(of, pi_a)!, b: parseG2(of, pi_b)!, c: parseG1(of, pi_c)! };
}

export const jsonOfG1 = ({ x, y }: G1Point) => g1Json([x, y]);
export const jsonOfG2 = ({ x, y }: G2Point) => g2Json([x.c0, x.c1, y.c0, y.c1]);

export function proofOf(curve: CurveName, { a, b, c }: Points): string {
  const points = { pi_a: jsonOfG1(a), pi_b: jsonOfG2(b), pi_c: jsonOfG1(c) };
  return encodeProof({ ...points, protocol: "groth16", curve: CURVES[curve].snarkjsName });
}

export function wordsOf(proof: string): bigint[] {
  const size = ethers.dataLength(proof) / 8;
  return Array.from({ length: 8 }, (_, i) => BigInt(ethers.dataSlice(proof, size * i, size * (i + 1))));
}

/** The proof, with these words from `start` on. */
export function withWords(proof: string, start: number, ...replacements: bigint[]): string {
  const words = wordsOf(proof).toSpliced(start, replacements.length, ...replacements);
  return ethers.concat(words.map((word) => ethers.toBeHex(word, ethers.dataLength(proof) / 8)));
}

/** Another proof of the same claim, which anyone can make: A times a factor, and B divided by it. */
export function rerandomised(proof: string, factor: bigint, curve: CurveName = "bn254"): string {
  const { a, b, c } = pointsOf(curve, proof);
  return proofOf(curve, { a: a.multiply(factor), b: b.multiply(invert(scalarField(curve), factor)), c });
}

/** Adds a multiple of the generator to C, which puts the proof's equation off by that multiple. */
export function shifted(curve: CurveName, proof: string, multiple: bigint): string {
  const { G1, fields } = pairingOf(CURVES[curve]);
  const points = pointsOf(curve, proof);
  const error = G1.Point.BASE.multiplyUnsafe(fields.Fr.create(multiple));
  return proofOf(curve, { ...points, c: points.c.add(error) });
}

/** Each coordinate in turn: plus the order, the order itself, and with the word's top bit set. */
export function nonCanonicalProofs(curve: CurveName, proof: string): string[] {
  const { baseOrder } = CURVES[curve];
  const topBit = 1n << BigInt(ethers.dataLength(proof) - 1);
  return wordsOf(proof).flatMap((word, i) =>
    [word + baseOrder, baseOrder, word | topBit].map((changed) => withWords(proof, i, changed)),
  );
}

/** Points that the precompiles accept: negated, repeated, or at infinity. */
export function wrongProofs(curve: CurveName, proof: string): string[] {
  const { a, b, c } = pointsOf(curve, proof);
  const zeroed = (start: number, count: number) => withWords(proof, start, ...Array<bigint>(count).fill(0n));
  return [
    ...[{ a: a.negate() }, { b: b.negate() }, { c: c.negate() }, { a: c }].map((changes) =>
      proofOf(curve, { a, b, c, ...changes }),
    ),
    zeroed(A, 2),
    zeroed(B, 4),
    zeroed(C, 2),
    zeroed(A, 8),
  ];
}

/** Points that the precompiles refuse: off the curve, with c0 and c1 swapped, or outside the subgroup. */
export function malformedProofs(curve: CurveName, proof: string): string[] {
  const words = wordsOf(proof);
  const points = pointsOf(curve, proof);
  const strayB = proofOf(curve, { ...points, b: outsideG2(curve) });
  const proofs = [
    withWords(proof, A, 1n, 1n),
    withWords(proof, B, 1n, 1n, 1n, 1n),
    withWords(proof, C, 1n, 1n),
    withWords(proof, B, words[3], words[2], words[5], words[4]),
    strayB,
    // A pair with a point at infinity is one whatever the other point is, but that one must still be checked.
    withWords(strayB, A, 0n, 0n),
  ];
  if (curve === "bn254") return proofs;
  // A point of order three changes no pairing, so only the subgroup check stands in its way.
  const small = pairingOf(CURVES[curve]).G1.Point.fromAffine({ x: 0n, y: 2n });
  expect(small.double().add(small).is0()).to.equal(true);
  const moved = [{ a: points.a.add(small) }, { c: points.c.add(small) }];
  return [...proofs, ...moved.map((changes) => proofOf(curve, { ...points, ...changes }))];
}

function outsideG2(curve: CurveName): G2Point {
  const { G2, fields } = pairingOf(CURVES[curve]);
  const { Fp2 } = fields;
  const [c0, c1] = CURVES[curve].b[2];
  const x = { c0: curve === "bn254" ? 1n : 2n, c1: 0n };
  const point = G2.Point.fromAffine({ x, y: Fp2.sqrt(Fp2.add(Fp2.pow(x, 3n), { c0, c1 })) });
  expect(() => point.assertValidity()).to.throw(/subgroup/);
  return point;
}
