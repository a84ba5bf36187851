import fc from "fast-check";
import { PRIME } from "../../../../src/programs/cairo/vm/values";

/** By name, the least and the greatest. */
export const RANGES: Record<string, [bigint, bigint]> = {
  felt252: [0n, PRIME - 1n],
  u256: [0n, 2n ** 256n - 1n],
  usize: [0n, 2n ** 32n - 1n],
};
for (const bits of [8n, 16n, 32n, 64n, 128n]) {
  RANGES[`u${bits}`] = [0n, 2n ** bits - 1n];
  RANGES[`i${bits}`] = [-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n];
}

export const anyText = fc.string({ unit: "binary", size: "medium", maxLength: 40 });

/** As `deserialize` gives it. */
export const integerOf = (name: string) =>
  fc
    .bigInt(...RANGES[name])
    .map((value) => (value < 2n ** 53n && value > -(2n ** 53n) ? Number(value) : String(value)));

/** Those on either side of every bound that a type has. */
export const BOUNDARIES = [0n, 1n, 2n, 3n, 30n, 31n, PRIME - 1n, PRIME, 2n ** 256n - 1n].concat(
  [7n, 8n, 15n, 16n, 31n, 32n, 63n, 64n, 127n, 128n, 160n, 248n, 251n].flatMap((bits) =>
    [2n ** bits, PRIME - 2n ** bits].flatMap((edge) => [edge - 1n, edge]),
  ),
);

/** A felt is changed, added or taken away. */
export const anyDamage = fc
  .tuple(
    fc.nat(),
    fc.nat(1),
    fc.array(fc.oneof(fc.bigInt(0n, 32n), fc.constantFrom(...BOUNDARIES)), { maxLength: 1 }),
  )
  .map(([place, removed, added]) => (felts: readonly bigint[]) => {
    const at = place % (felts.length + 1);
    return [...felts.slice(0, at), ...added, ...felts.slice(at + removed)];
  });
