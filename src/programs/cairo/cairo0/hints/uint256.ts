// uint256.

import type { Ids } from "../../hints";
import { bit, BOUND, divMod, flag, insist, setDigits, type Table, wholeRoot } from "./common";

function wide(ids: Ids, path: string): bigint {
  return ids.felt(`${path}.high`) * BOUND + ids.felt(`${path}.low`);
}

/** Across one Uint256 or more, the least significant first. */
function setWide(ids: Ids, value: bigint, ...paths: string[]): void {
  setDigits(ids, value, BOUND, ...paths.flatMap((path) => [`${path}.low`, `${path}.high`]));
}

function divideInto(ids: Ids, dividend: bigint, ...paths: string[]): void {
  const [quotient, remainder] = divMod(dividend, wide(ids, "div"));
  setWide(ids, quotient, ...paths);
  setWide(ids, remainder, "remainder");
}

export const UINT256: Table = {
  // uint256_add
  h8f129dc9(ids) {
    const shift = ids.felt("SHIFT");
    const carry = bit(ids.felt("a.low") + ids.felt("b.low") >= shift);
    ids.set("carry_low", carry);
    ids.set("carry_high", bit(ids.felt("a.high") + ids.felt("b.high") + carry >= shift));
  },
  // split_64
  h905453b5: (ids) => setDigits(ids, ids.felt("a"), 2n ** 64n, "low", "high"),
  // uint256_sqrt
  h0757bc5b(ids) {
    const root = wholeRoot(wide(ids, "n"));
    insist(root < BOUND, () => "uint256_sqrt is given over 256 bits");
    setWide(ids, root, "root");
  },
  // uint256_signed_nn
  h6a6a149d: flag((ids) => ids.felt("a.high") < BOUND / 2n),
  // uint256_unsigned_div_rem
  hf1e3a73d: (ids) => divideInto(ids, wide(ids, "a"), "quotient"),
  // uint256_mul_div_mod
  h4ca9e494: (ids) => divideInto(ids, wide(ids, "a") * wide(ids, "b"), "quotient_low", "quotient_high"),
};
