import { LemmaError } from "../../support/errors";

/** `msg.sender` of a Prover's function, and `tx.origin` throughout. No one has its key. */
export const SENDER = `0x${"1".repeat(40)}`;

export const MAX_CALLDATA_BYTES = 5_000_000;

/** No setting changes it: whoever chose the gas could make an inner call fail, and a `catch` give a false result. */
export const GAS_LIMIT = 500_000_000n;

/** A precompile cannot be interrupted, so one call gets no more than a transaction could give it. */
export const PRECOMPILE_GAS_LIMIT = 2n ** 24n;

/** Destinations of `setBlock` and `setChain` in one run. */
export const MAX_BLOCKS = 1024;

/** Calls of `runQuery` in one run. */
export const MAX_QUERIES = 64;

export const DEFAULT_TIMEOUT_SECONDS = 60;

export function checkCalldata(data: `0x${string}`): void {
  const bytes = (data.length - 2) / 2;
  if (bytes <= MAX_CALLDATA_BYTES) return;
  throw new LemmaError(
    `The arguments take ${bytes} bytes of calldata, over the limit of ${MAX_CALLDATA_BYTES}.`,
    "Pass less, or share the work among several proofs.",
  );
}
