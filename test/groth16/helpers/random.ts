import { createHash } from "node:crypto";

/** A repeatable stream of integers: each call gives one in [0, limit). */
export function seededIntegers(seed: string): (limit: bigint) => bigint {
  let counter = 0;
  return (limit) => BigInt(`0x${createHash("sha512").update(`${seed}/${counter++}`).digest("hex")}`) % limit;
}
