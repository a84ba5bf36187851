import fc from "fast-check";
import { indexStairs, lookUp, reaches, thresholdStairs } from "../../../src/circuit/gadgets/stairs";
import { constant } from "../../../src/circuit/int";
import { operands } from "../helpers/cases";
import { type Case, describeGadget } from "../helpers/gadget";
import { TINY } from "../helpers/scales";

describe("stairs", () => {
  describeGadget(
    "indexStairs, with a table of constants",
    ({ bounds, value }) =>
      fc
        .tuple(fc.oneof(bounds, TINY.bounds), fc.array(value, { maxLength: 7 }))
        .map(([input, table]): Case => ({
          inputs: [input],
          build(b, [index]) {
            const stairs = indexStairs(b, index, table.length);
            return [lookUp(b, stairs, (n) => constant(table[n])), ...table.map((_, i) => reaches(stairs, i))];
          },
          plain: ([index]) =>
            index >= 0n && index < table.length
              ? [table[Number(index)], ...table.map((_, i) => BigInt(index > i))]
              : undefined,
        })),
    { searches: 80 },
  );

  describeGadget(
    "lookUp, with a table of wires",
    (scale) =>
      operands(scale, 3).map((table): Case => ({
        inputs: [{ min: -1n, max: 3n }, ...table],
        build: (b, [index, ...entries]) => [lookUp(b, indexStairs(b, index, 3), (n) => entries[n])],
        plain: ([index, ...entries]) => (index >= 0n && index < 3n ? [entries[Number(index)]] : undefined),
      })),
    { searches: 10 },
  );

  describeGadget(
    "thresholdStairs",
    ({ bounds, value }) =>
      fc
        .tuple(bounds, fc.uniqueArray(value, { maxLength: 9, size: "max" }))
        .map(([input, unsorted]): Case => {
          const thresholds = unsorted.toSorted((a, b) => Number(a - b));
          return {
            inputs: [input],
            build(b, [x]) {
              const stairs = thresholdStairs(b, x, thresholds);
              return [
                lookUp(b, stairs, (n) => constant(BigInt(n))),
                ...thresholds.map((_, i) => reaches(stairs, i)),
              ];
            },
            plain: ([x]) => [
              BigInt(thresholds.filter((t) => x >= t).length),
              ...thresholds.map((t) => BigInt(x >= t)),
            ],
          };
        }),
    { searches: 80 },
  );
});
