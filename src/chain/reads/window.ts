// The oldest hashes that `blockhash` and EIP-2935 show are gone before a transaction can use them.

import { type Address, numberToHex, size, zeroHash } from "viem";
import { getBlockNumber } from "viem/actions";
import type { Connection } from "../connection";
import { simulate } from "../reverts";

/** How many more blocks a hash must stay in its window, when a route is chosen. */
export const MARGIN = 64n;

const BLOCKHASH_WINDOW = 256n;
const HISTORY_WINDOW = 8191n;
const HISTORY: Address = "0x0000F90827F1C53a10cb7A02335B175320002935";

/** For a hash that the gateway shows: whether it leaves its window within `margin` blocks. An older one is pinned. */
export async function isFleeting(connection: Connection, number: bigint, margin: bigint): Promise<boolean> {
  const age = (await getBlockNumber(connection.client)) - number;
  if (age + margin <= BLOCKHASH_WINDOW) return false;
  if (!(await isInHistory(connection, number))) return age <= BLOCKHASH_WINDOW;
  // A chain may keep a longer history than the EIP's.
  return age + margin > HISTORY_WINDOW && !(await isInHistory(connection, number - margin));
}

/** The first block after a fleeting one that has the whole margin. */
export async function firstLasting(connection: Connection, fleeting: bigint): Promise<bigint> {
  let [low, high] = [fleeting, fleeting + MARGIN];
  while (high - low > 1n) {
    const middle = (low + high) / 2n;
    if (await isFleeting(connection, middle, MARGIN)) low = middle;
    else high = middle;
  }
  return high;
}

async function isInHistory(connection: Connection, number: bigint): Promise<boolean> {
  if (number < 0n) return false;
  const outcome = await simulate(connection, { to: HISTORY, data: numberToHex(number, { size: 32 }) });
  return "returned" in outcome && size(outcome.returned) === 32 && outcome.returned !== zeroHash;
}
