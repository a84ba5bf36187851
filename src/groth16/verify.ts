import { parseBelow } from "./integers";
import { pairingOf, parseG1, parseG2 } from "./pairing";
import type { Proof, VerifyingKey } from "./types";
import { parseKeyPoints, type KeyPoints } from "./verifying-key";

export type PublicSignal = string | bigint | number;

/**
 * Whether `proof` holds for `publicSignals`. Whatever is wrong with those two gives false, since they come
 * from the prover. A malformed or unsound key is the verifier's own mistake, and rejects with an error.
 */
export function verify(
  key: VerifyingKey,
  publicSignals: readonly PublicSignal[],
  proof: Proof,
): Promise<boolean> {
  return new Promise((resolve) => resolve(holds(parseKeyPoints(key), publicSignals, proof)));
}

function holds(key: KeyPoints, publicSignals: unknown, proof: unknown): boolean {
  const { curve, publicWires } = key;
  if (!Array.isArray(publicSignals) || publicSignals.length !== publicWires.length - 1) return false;
  const signals = Array.from(publicSignals, (signal) => parseBelow(signal, curve.scalarOrder));
  if (!signals.every((signal) => signal !== undefined)) return false;

  if (typeof proof !== "object" || proof === null) return false;
  const fields = proof as Record<string, unknown>;
  // Some provers leave these two labels out.
  if ((fields.protocol ?? "groth16") !== "groth16") return false;
  if ((fields.curve ?? curve.snarkjsName) !== curve.snarkjsName) return false;
  const a = parseG1(curve, fields.pi_a);
  const b = parseG2(curve, fields.pi_b);
  const c = parseG1(curve, fields.pi_c);
  if (a === undefined || b === undefined || c === undefined || a.is0() || c.is0()) return false;

  const statement = signals.reduce(
    (sum, signal, index) => sum.add(publicWires[index + 1].multiplyUnsafe(signal)),
    publicWires[0],
  );
  const pairs = [
    { g1: a.negate(), g2: b },
    { g1: key.alpha, g2: key.beta },
    { g1: statement, g2: key.gamma },
    { g1: c, g2: key.delta },
  ];
  const pairing = pairingOf(curve);
  const { Fp12 } = pairing.fields;
  // The point at infinity pairs to 1, and noble refuses it.
  return Fp12.eql(pairing.pairingBatch(pairs.filter(({ g1 }) => !g1.is0())), Fp12.ONE);
}
