import { loadAddon, type Addon } from "../../../src/groth16/addon";

/** The built addon. Without it these tests fail, so that a broken build cannot pass for a working one. */
export function requireAddon(): Addon {
  const addon = loadAddon();
  if (addon === undefined) throw new Error("The native prover is not built. Run: node native/install.js");
  return addon;
}

/** Every native path that this processor can run. */
export const NATIVE_PROVERS = loadAddon()?.paths ?? (["portable"] as const);
export const ALL_PROVERS = [...NATIVE_PROVERS, "snarkjs"] as const;

export async function withProver<Result>(name: string, run: () => Promise<Result>): Promise<Result> {
  const before = process.env.LEMMA_PROVER;
  process.env.LEMMA_PROVER = name;
  try {
    return await run();
  } finally {
    if (before === undefined) delete process.env.LEMMA_PROVER;
    else process.env.LEMMA_PROVER = before;
  }
}
