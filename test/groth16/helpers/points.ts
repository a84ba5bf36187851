import type { Curve } from "../../../src/groth16/curves";
import { CURVES } from "../../../src/groth16/curves";
import { type G1Point, pairingOf } from "../../../src/groth16/pairing";

/** A point of the twist that is not in G2. */
export function outsideG2(curve: Curve): bigint[] {
  const { Fp2 } = pairingOf(curve).fields;
  const [c0, c1] = curve.b[2];
  const squareAt = (x: bigint) => Fp2.add({ c0: x ** 3n, c1: 0n }, { c0, c1 });
  const isSquare = (x: bigint) => Fp2.eql(Fp2.pow(squareAt(x), (Fp2.ORDER - 1n) / 2n), Fp2.ONE);
  const x = [1n, 2n, 3n, 4n, 5n].find(isSquare)!;
  const y = Fp2.sqrt(squareAt(x));
  return [x, 0n, y.c0, y.c1];
}

/** A point of BLS12-381's G1, plus (0, 2), which has order 3. */
export function outsideG1(point: G1Point): bigint[] {
  const { x, y } = point.add(pairingOf(CURVES["bls12-381"]).G1.Point.fromAffine({ x: 0n, y: 2n }));
  return [x, y];
}
