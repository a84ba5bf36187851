import type { Assignment } from "../../../src/circuit/assignment";
import { Hint } from "../../../src/circuit/circuit";
import { bitLength, type Field, reduce } from "../../../src/circuit/field";
import type { Step } from "../../../src/circuit/witness";

/** Values to put on wires. The first wire is the one that the lie is about. */
export type Forgery = readonly (readonly [wire: number, value: bigint])[];

/** The lies that a prover might tell in place of a step's honest values. */
export function forgeriesOf(field: Field, step: Step, honest: Assignment): Forgery[] {
  const { hint, firstWire: wire } = step;
  if (hint === Hint.Input) return [];
  if (hint === Hint.Bits) return forgedBits(field, step, honest);
  const value = honest.get(wire);
  const lies = hint === Hint.AtLeast ? [1n - value, 2n, -1n] : [value + 1n, value - 1n, -value, 0n];
  return [...new Set(lies)].filter((lie) => lie !== value).map((lie) => [[wire, lie]]);
}

function forgedBits({ order }: Field, { firstWire, count }: Step, honest: Assignment): Forgery[] {
  const bits = Array.from({ length: count }, (_, i) => honest.get(firstWire + i));
  const forgeries = bits.map((bit, i): Forgery => [[firstWire + i, 1n - bit]]);

  // Flip a neighbour and keep the total, which takes a value that is not a bit.
  for (let i = 0; i < count && count > 1; i++) {
    const [other, weight] = i + 1 < count ? [i + 1, 2n] : [i - 1, (order + 1n) / 2n];
    const rise = 1n - 2n * bits[other];
    forgeries.push([
      [firstWire + i, bits[i] - rise * weight],
      [firstWire + other, bits[other] + rise],
    ]);
  }

  // Enough bits can spell the same field element in a second way.
  const total = bits.reduceRight((sum, bit) => 2n * sum + bit, 0n);
  const alias = reduce({ order }, total) + order;
  if (bitLength(alias) <= count) {
    forgeries.push(bits.map((_, i) => [firstWire + i, (alias >> BigInt(i)) & 1n]));
  }
  return forgeries;
}
