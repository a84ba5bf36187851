import { LemmaError, quote } from "../support/errors";
import { type Hex, toBytes32 } from "./names";

/** The 32 bytes that a user's context stands for. Padded on the left, as Solidity widens a number. */
export function parseContext(context: string | bigint | number = 0n): Hex {
  const text = String(context);
  const rounded = typeof context === "number" && !Number.isSafeInteger(context);
  if (rounded || !/^(0x[0-9a-f]{1,64}|\d{1,78})$/i.test(text) || BigInt(text) >= 2n ** 256n) {
    throw new LemmaError(
      `The context ${quote(text)} is neither hex of at most 32 bytes nor an exact whole number below 2^256.`,
      "Give 0x and up to 64 hex digits, such as an address. Hash anything longer.",
    );
  }
  return toBytes32(BigInt(text));
}
