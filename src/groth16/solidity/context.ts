import { keccak_256 } from "@noble/hashes/sha3.js";
import { LemmaError, quote } from "../../support/errors";

/**
 * The public signal that binds a context. 32 bytes do not fit in a field element, and cutting or reducing
 * them would let two contexts share a proof, so the signal is the top 248 bits of their hash.
 */
export function contextSignal(context: string): bigint {
  assertBytes32(context, "context");
  const hash = keccak_256(Buffer.from(context.slice(2), "hex"));
  return BigInt(`0x${Buffer.from(hash).toString("hex")}`) >> 8n;
}

export function assertBytes32(text: string, role: string): void {
  if (!/^0x[0-9a-fA-F]{64}$/.test(text)) {
    throw new LemmaError(`The ${role} ${quote(text)} is not 32 bytes of hex.`, "Give 0x and 64 hex digits.");
  }
}
