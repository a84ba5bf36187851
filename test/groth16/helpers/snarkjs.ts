import { createRequire } from "node:module";
import type { Proof, ProofWithSignals, VerifyingKey } from "../../../src/groth16/types";

type File = string | Uint8Array;

interface Snarkjs {
  groth16: {
    prove(zkey: File, wtns: File): Promise<ProofWithSignals>;
    verify(key: VerifyingKey, publicSignals: string[], proof: Proof): Promise<boolean>;
  };
  zKey: { exportVerificationKey(zkey: File): Promise<VerifyingKey> };
  wtns: { check(r1cs: File, wtns: File, logger: Record<"info" | "warn", () => void>): Promise<boolean> };
}

export const snarkjs = createRequire(__filename)("snarkjs") as Snarkjs;

/** Stops snarkjs's worker threads, which would keep the test process alive. */
export async function stopSnarkjs(): Promise<void> {
  const shared = globalThis as unknown as Partial<Record<string, { terminate(): Promise<void> } | null>>;
  await shared.curve_bn128?.terminate();
  await shared.curve_bls12381?.terminate();
}
