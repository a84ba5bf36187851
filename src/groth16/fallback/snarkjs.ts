import { createRequire } from "node:module";
import type { Curve } from "../curves";
import { encodeWtns } from "../formats/wtns";
import type { Proof } from "../types";

interface Snarkjs {
  groth16: { prove(zkey: string | Uint8Array, wtns: Uint8Array): Promise<{ proof: Proof }> };
}

/** snarkjs keeps each curve's worker threads in a global, and they keep the process alive. */
type SharedCurves = Partial<Record<string, { terminate(): Promise<void> } | null>>;

let lastProof: Promise<unknown> = Promise.resolve();

/** Proofs take turns, so that none stops the threads that another is using. Each uses every core anyway. */
export function proveWithSnarkjs(
  curve: Curve,
  zkey: string | Uint8Array,
  witness: Uint8Array,
): Promise<Proof> {
  const proof = lastProof.then(() => proveAndStopThreads(curve, zkey, witness));
  lastProof = proof.catch(() => undefined);
  return proof;
}

async function proveAndStopThreads(
  curve: Curve,
  zkey: string | Uint8Array,
  witness: Uint8Array,
): Promise<Proof> {
  const snarkjs = createRequire(__filename)("snarkjs") as Snarkjs;
  const shared = globalThis as unknown as SharedCurves;
  const name = `curve_${curve.snarkjsName}`;
  const startedByCaller = Boolean(shared[name]);
  try {
    const wtns = Buffer.concat([...encodeWtns({ order: curve.scalarOrder }, witness)]);
    return (await snarkjs.groth16.prove(zkey, wtns)).proof;
  } finally {
    if (!startedByCaller) await shared[name]?.terminate();
  }
}
