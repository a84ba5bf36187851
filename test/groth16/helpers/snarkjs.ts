import { createRequire } from "node:module";
import type { Proof, ProofWithSignals, VerifyingKey } from "../../../src/groth16/types";

type File = string | Uint8Array;

interface Snarkjs {
  groth16: {
    prove(zkey: File, wtns: File): Promise<ProofWithSignals>;
    verify(key: VerifyingKey, publicSignals: string[], proof: Proof): Promise<boolean>;
  };
  curves: { getCurveFromName(name: string): Promise<unknown> };
  powersOfTau: {
    newAccumulator(curve: unknown, power: number, to: string): Promise<unknown>;
    contribute(from: string, to: string, name: string, entropy: string): Promise<unknown>;
    beacon(from: string, to: string, name: string, hex: string, iterations: number): Promise<unknown>;
    preparePhase2(from: string, to: string): Promise<unknown>;
  };
  zKey: {
    exportVerificationKey(zkey: File): Promise<VerifyingKey>;
    newZKey(r1cs: File, ptau: File, to: string): Promise<unknown>;
    contribute(from: File, to: string, name: string, entropy: string): Promise<Uint8Array>;
    beacon(from: File, to: string, name: string, hex: string, iterations: number): Promise<Uint8Array>;
    verifyFromR1cs(r1cs: File, ptau: File, zkey: File): Promise<boolean>;
  };
  wtns: { check(r1cs: File, wtns: File, logger: Record<"info" | "warn", () => void>): Promise<boolean> };
}

export const snarkjs = createRequire(__filename)("snarkjs") as Snarkjs;

/** Stops snarkjs's worker threads, which would keep the test process alive. */
export async function stopSnarkjs(): Promise<void> {
  const shared = globalThis as unknown as Partial<Record<string, { terminate(): Promise<void> } | null>>;
  await shared.curve_bn128?.terminate();
  await shared.curve_bls12381?.terminate();
}
