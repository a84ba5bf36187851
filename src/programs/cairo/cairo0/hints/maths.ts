// math, math_cmp, pow and log2_ceil.

import type { Ids } from "../../hints";
import type { Machine } from "../../vm/machine";
import { divide, type Felt, felt, PRIME, shown, signed, subtract } from "../../vm/values";
import { scopeOf } from "../scopes";
import {
  ascending,
  bit,
  BOUND,
  divMod,
  fieldRoot,
  flag,
  given,
  insist,
  type Run,
  setDigits,
  type Table,
  wholeRoot,
} from "./common";

interface Arcs {
  /** Of the three that two felts cut the field into, the index of the longest. */
  longest: number;
}

const longestArc = (machine: Machine): number => given(scopeOf<Arcs>(machine).longest, "arcs");

function inRange(value: Felt, bound: bigint, user: string): Felt {
  insist(value < bound, () => `${shown(value)} is outside the range of ${user}`);
  return value;
}

function ordered(ids: Ids): [Felt, Felt] {
  const [a, b] = [ids.felt("a"), ids.felt("b")];
  insist(a <= b, () => `${a} is greater than ${b}`);
  return [a, b];
}

function divisorOf(ids: Ids): Felt {
  return inRange(ids.felt("div"), PRIME / BOUND + 1n, "a divisor");
}

const notZero =
  (path: string, clause: string): Run =>
  (ids) =>
    insist(ids.felt(path) !== 0n, () => clause);

export const MATHS: Table = {
  // assert_not_zero
  hb5403796: notZero("value", "assert_not_zero is given 0"),
  // assert_not_equal
  h517a2a6f(ids) {
    const [a, b] = [ids.get("a"), ids.get("b")];
    insist(typeof a === typeof b, () => "assert_not_equal is given a felt and a pointer");
    insist(subtract(a, b) !== 0n, () => `assert_not_equal is given ${shown(a)} twice`);
  },
  // assert_nn
  h1f818db9: (ids) => inRange(ids.felt("a"), BOUND, "assert_nn"),
  // assert_250_bit
  h8e2e0869(ids) {
    const value = inRange(ids.felt("value"), ids.felt("UPPER_BOUND"), "assert_250_bit");
    setDigits(ids, value, ids.felt("SHIFT"), "low", "high");
  },
  // split_felt
  hc45b6fe9: (ids) => setDigits(ids, ids.felt("value"), BOUND, "low", "high"),
  // assert_le_felt
  h6361b5a2(ids, machine) {
    const [a, b] = ordered(ids);
    const lengths = [a, b - a, PRIME - 1n - b];
    const order = [0, 1, 2].sort((i, j) => ascending(lengths[i], lengths[j]));
    scopeOf<Arcs>(machine).longest = order[2];
    const digits = ["PRIME_OVER_3_HIGH", "PRIME_OVER_2_HIGH"].flatMap((base, i) =>
      divMod(lengths[order[i]], ids.felt(base)).reverse(),
    );
    machine.memory.load(ids.pointer("range_check_ptr"), digits);
  },
  he0472bba: flag((_, machine) => longestArc(machine) !== 0),
  h411d8d09: flag((_, machine) => longestArc(machine) !== 1),
  h3ce638f7: (_, machine) => insist(longestArc(machine) === 2, () => "assert_le_felt skips the wrong arc"),
  // assert_le_felt, before 0.10
  h492adb16(ids) {
    const [a, b] = ordered(ids);
    ids.set("small_inputs", bit(a < BOUND && b - a < BOUND));
  },
  // assert_lt_felt
  hab4d1623(ids) {
    const [a, b] = ordered(ids);
    insist(a < b, () => `assert_lt_felt is given ${a} twice`);
  },
  // abs_value, sign
  haf165cbb(ids) {
    const value = signed(ids.felt("value"));
    insist(-BOUND < value && value < BOUND, () => `${value} is too far from 0 to have a sign`);
    ids.set("is_positive", bit(value > 0n));
  },
  // unsigned_div_rem
  hdb4d8290: (ids) => setDigits(ids, ids.felt("value"), divisorOf(ids), "r", "q"),
  // signed_div_rem
  hb48b5af5(ids) {
    const bound = inRange(ids.felt("bound"), BOUND / 2n + 1n, "a quotient's bound");
    const [quotient, remainder] = divMod(signed(ids.felt("value")), divisorOf(ids));
    insist(
      -bound <= quotient && quotient < bound,
      () => `the quotient ${quotient} is beyond its bound, ${bound}`,
    );
    ids.set("r", remainder);
    ids.set("biased_q", quotient + bound);
  },
  // split_int
  h9b192067: (ids) => insist(ids.felt("value") === 0n, () => "split_int has too few limbs for its value"),
  he5cbf258(ids, { memory }) {
    const [, limb] = divMod(ids.felt("value"), ids.felt("base"));
    memory.set(ids.pointer("output"), inRange(limb, ids.felt("bound"), "a limb of split_int"));
  },
  // sqrt
  h1e5f6c3a: (ids) => ids.set("root", wholeRoot(inRange(ids.felt("value"), 2n ** 250n, "sqrt"))),
  // is_quad_residue: 3 is no square, so x or x / 3 is one.
  h46fdbea2(ids, machine) {
    const x = ids.felt("x");
    ids.set("y", fieldRoot(machine, x) ?? fieldRoot(machine, divide(x, 3n))!);
  },
  // is_nn
  hc081a083: flag((ids) => ids.felt("a") >= BOUND),
  h73dbcabd: flag((ids) => felt(-ids.felt("a") - 1n) >= BOUND),
  // is_le_felt
  h1fce3b2e: flag((ids) => ids.felt("a") > ids.felt("b")),
  // pow
  he245e9ff: (ids) => ids.set("locs.bit", ids.felt("prev_locs.exp") & 1n),
  // signed_pow
  h494c667d: notZero("base", "it raises 0 to a negative power"),
  // log2_ceil
  h598b0f2d(ids) {
    const value = ids.felt("value");
    insist(value > 0n, () => "log2_ceil is given 0");
    ids.set("res", value === 1n ? 0n : BigInt((value - 1n).toString(2).length));
  },
};
